#include "web/views/read_out.h"

#include <fmt/core.h>

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"
#include "web/views/cut_view.h"

namespace vatplan {
namespace {

std::string DescribePlace(const Cut& cut, const std::array<double, 2>& place_um) {
  const std::array<int, 2> cell = cut.CellAt(place_um);
  if (!cut.upright) return fmt::format("Pixel {}, {} of layer {}", cell[0], cell[1], cut.index);
  return fmt::format("Pixel {}, {} of layer {}, at {:.3f} mm", cut.axis == 0 ? cut.index : cell[0],
                     cut.axis == 0 ? cell[0] : cut.index, cell[1], -place_um[1] / 1000);
}

}  // namespace

void DrawReadOut(const CutSampler& sampler, const std::array<double, 2>& place_um) {
  const CutRequest& shown = sampler.shown();
  std::array<int, 2> sample;
  for (int i = 0; i < 2; ++i) {
    const SampleAxis& axis = shown.samples_um[i];
    const double index = (place_um[i] - axis.start) / axis.step;
    if (index < 0 || index >= axis.count) return;
    sample[i] = static_cast<int>(index);
  }
  const Comparison& comparison = *shown.cut.comparison;
  ImGui::BeginTooltip();
  Text(DescribePlace(shown.cut, {shown.samples_um[0].Centre(sample[0]),
                                 shown.samples_um[1].Centre(sample[1])}),
       colour::kMuted);
  for (int side = 0; side < 2; ++side) {
    if (!shown.sides[side]) continue;
    const PointState& point = sampler.points(side).at(sample[0], sample[1]);
    const std::string text =
        shown.blend
            ? fmt::format("grey {}, light {:.2f} × the threshold", point.grey, point.dose)
            : fmt::format(
                  "grey {}, dose {:.2f} mJ/cm² ({:.2f} × Ec), {}", point.grey,
                  point.dose *
                      ExactAt(comparison.chosen().settings, shown.strength).resin.CriticalMjCm2(),
                  point.dose, VerdictName(point.verdict()));
    Text(comparison.Title(side), SideColour(side), Font::kStrong);
    ImGui::SameLine(Px(96));
    Text(text);
    MarkItem("read-out/" + comparison.Title(side), text);
  }
  ImGui::EndTooltip();
}

}  // namespace vatplan
