#include "core/plan/section_picture.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/plan/pipeline.h"

namespace vatplan {

Image<Rgb> SectionPicture(const Plan& plan, const SectionChoice& choice) {
  constexpr double kLongerSide = 1000;
  constexpr double kMarginUm = 300;
  const Panel panel = PanelOf(plan.settings.printer);
  const Solid design = PlaceModel(plan.model, plan.settings);
  const Bounds& bounds = design.bounds();
  const Vec3 unit_um = {panel.pitch_x_um, panel.pitch_y_um, 1};
  const auto size_um = [&](int axis) { return bounds.Size(axis) * unit_um[axis] + 2 * kMarginUm; };
  const int upward = choice.layer ? 1 : 2;
  const double step_um = std::max(size_um(0), size_um(upward)) / kLongerSide;
  const auto samples = [&](int axis) {
    return SampleAxis{bounds.low[axis] - kMarginUm / unit_um[axis], step_um / unit_um[axis],
                      std::max(1, static_cast<int>(std::lround(size_um(axis) / step_um)))};
  };
  if (!choice.layer) {
    return Shade(
        ProbeUpright(plan, choice.strength, design, 1, bounds.Centre(1), samples(0), samples(2)),
        choice.shading);
  }
  if (*choice.layer < 0 || *choice.layer >= plan.layer_count()) {
    Fail("--layer: {} is out of range. Use 0 to {}.", *choice.layer, plan.layer_count() - 1);
  }
  return Shade(ProbeLayer(plan, choice.strength, design, *choice.layer, samples(0), samples(1)),
               choice.shading);
}

Image<Rgb> SideBySide(std::span<const Image<Rgb>> pictures) {
  int width = 0;
  for (const Image<Rgb>& picture : pictures) width += picture.width;
  Image<Rgb> joined(width, pictures.front().height);
  int left = 0;
  for (const Image<Rgb>& picture : pictures) {
    for (int y = 0; y < picture.height; ++y) {
      std::copy_n(&picture.at(0, y), picture.width, &joined.at(left, y));
    }
    left += picture.width;
  }
  return joined;
}

}  // namespace vatplan
