#include "web/views/blend_picture.h"

#include <algorithm>
#include <cmath>

#include "core/dose/colours.h"
#include "core/masks/blend_methods.h"

namespace vatplan {
namespace {

int Floor(double number) { return static_cast<int>(std::floor(number)); }

// The centres of the subpixels that an axis crosses, or the axis itself if those are finer.
SampleAxis SubpixelCentres(const SampleAxis& axis, int subpixels) {
  if (axis.step * subpixels >= 1) return axis;
  const int first = Floor(axis.Centre(0) * subpixels);
  return {1.0 * first / subpixels, 1.0 / subpixels,
          Floor(axis.Centre(axis.count - 1) * subpixels) - first + 1};
}

int CellOf(const SampleAxis& cells, double place) {
  return std::clamp(Floor((place - cells.start) / cells.step), 0, cells.count - 1);
}

}  // namespace

LayerBlend::LayerBlend(const Comparison& comparison, int side, int layer)
    : model_(comparison.cure_model), stack_{{GreyImage()}, {1}} {
  constexpr size_t kMostPlotted = 2500;
  const Plan& plan = *comparison.plans[side];
  if (layer < plan.layer_count()) stack_.masks[0] = plan.stack.masks[layer];
  problem_ = LayerBlendProblem(comparison.design, model_, plan.stack.exposures_s, layer,
                               plan.settings.process.subpixels);
  std::vector<SubpixelLight> all;
  figures_ = InspectBlend(
      problem_, [this](int x, int y) { return model_.response.Light(stack_.masks[0].At(x, y)); },
      all);
  const size_t count = std::min(all.size(), kMostPlotted);
  for (size_t i = 0; i < count; ++i)
    boundary_.push_back(all[static_cast<uint64_t>(i) * all.size() / count]);
}

Image<float> LayerBlend::Light(const SampleAxis& columns, const SampleAxis& rows) const {
  Image<float> light = OwnDose(model_, stack_, 0, columns, rows);
  const auto black = static_cast<float>(model_.BlackDose(1));
  const auto white = static_cast<float>(model_.WhiteDose(1));
  for (float& value : light.pixels) value = (value - black) / white;
  return light;
}

Image<Rgb> LayerBlend::Picture(const SampleAxis& columns, const SampleAxis& rows,
                               Image<PointState>& points) const {
  const int n = problem_.subpixels;
  const auto threshold = static_cast<float>(figures_.threshold);
  const SampleAxis cell_columns = SubpixelCentres(columns, n);
  const SampleAxis cell_rows = SubpixelCentres(rows, n);
  const Image<float> centres = Light(cell_columns, cell_rows);
  const Image<float> light = Light(columns, rows);
  // From farther off, the contours would run together.
  const bool close = columns.step < 0.1;
  const auto tenth = [&](int x, int y) {
    return std::clamp(static_cast<int>(10 * light.at(x, y)), 0, 9);
  };
  points = Image<PointState>(columns.count, rows.count);
  Image<Rgb> picture(columns.count, rows.count);
  for (int y = 0; y < rows.count; ++y) {
    for (int x = 0; x < columns.count; ++x) {
      const PointState& point = points.at(x, y) = {
          centres.at(CellOf(cell_columns, columns.Centre(x)), CellOf(cell_rows, rows.Centre(y))) /
              threshold,
          stack_.masks[0].At(Floor(columns.Centre(x)), Floor(rows.Centre(y))),
          problem_.target.At(Floor(columns.Centre(x) * n), Floor(rows.Centre(y) * n)) != 0};
      Rgb& colour = picture.at(x, y) = VerdictColour(point.verdict());
      const int left = std::max(0, x - 1);
      const int up = std::max(0, y - 1);
      if (close && (tenth(x, y) != tenth(left, y) || tenth(x, y) != tenth(x, up)))
        colour = kContourColour;
      const bool cures = light.at(x, y) >= threshold;
      if (cures != (light.at(left, y) >= threshold) || cures != (light.at(x, up) >= threshold))
        colour = kThresholdColour;
    }
  }
  return picture;
}

}  // namespace vatplan
