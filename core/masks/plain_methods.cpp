#include "core/masks/plain_methods.h"

#include <array>

#include "core/dose/large_job.h"
#include "core/geometry/coverage_raster.h"
#include "core/geometry/point_raster.h"

namespace vatplan {
namespace {

template <typename Draw>
MaskSolution DrawSections(const MaskProblem& problem, Execution& execution, const Draw& draw) {
  static constexpr std::array kHalfway = {0.5};
  const Panel& panel = problem.model.panel;
  MaskStack stack = {std::vector<GreyImage>(problem.exposures_s.size()), problem.exposures_s};
  const bool large = IsLargeJob(problem.design, problem.model);
  execution.ParallelFor(
      stack.layer_count(), problem.stage_fraction, [&](int layer, int /*worker*/) {
        if (layer < problem.first_wanted) return;
        stack.masks[layer] = draw(problem.design.Slice(layer, kHalfway)[0],
                                  SubpixelAxis(panel.width, 1), SubpixelAxis(panel.height, 1));
        large ? stack.masks[layer].Pack() : stack.masks[layer].ShrinkToFit();
      });
  return {std::move(stack), {}};
}

}  // namespace

MaskSolution SolveBinary(const MaskProblem& problem, Execution& execution) {
  return DrawSections(
      problem, execution,
      [](const Section& section, const SampleAxis& columns, const SampleAxis& rows) {
        return RasterisePoints(section, columns, rows).inside;
      });
}

MaskSolution SolveCoverage(const MaskProblem& problem, Execution& execution) {
  const GreyResponse response =
      problem.linear_greys
          ? GreyResponse(1, static_cast<int>(problem.model.response.greys().size()))
          : problem.model.response;
  const auto grey_of = [&](uint8_t coverage) {
    return response.NearestGrey(static_cast<float>(coverage) / 255);
  };
  bool linear = true;
  for (int share = 0; share < 256; ++share) linear = linear && grey_of(share) == share;
  return DrawSections(
      problem, execution,
      [&](const Section& section, const SampleAxis& columns, const SampleAxis& rows) {
        GreyImage shares = RasteriseCoverage(section, columns, rows);
        if (!linear) shares = MapValues(shares, grey_of);
        return shares;
      });
}

}  // namespace vatplan
