#include "core/masks/blend_methods.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/geometry/point_raster.h"

namespace vatplan {
namespace {

BlendKernel PrinterKernel(const CureModel& model) {
  BlendKernel kernel = SpotKernel(model.spot_x, model.spot_y);
  if (!model.library) return kernel;
  kernel.near = [model](int x, int y) {
    const LeaningSpot spot = model.SpotAt({x + 0.5, y + 0.5});
    return BlendKernel{SpotKernel(spot.whole_x, spot.whole_y).reach_px,
                       [spot, gain = model.GainAt({x + 0.5, y + 0.5})](
                           int, int, double dx, double dy) { return gain * spot.Share(dx, dy); }};
  };
  return kernel;
}

MaskSolution BlendLayers(const MaskProblem& problem, BlendMethod method, Execution& execution) {
  // A part has hundreds of layers, and gains little from the last tenth of each one's gap.
  BlendOptions options = {.method = method, .tolerance = 0.1, .most_sweeps = 400};
  const GreyResponse& response = problem.model.response;
  for (const uint8_t grey : response.greys()) options.levels.push_back(response.Light(grey));
  const int count = problem.design.layer_count();
  MaskSolution solution = {{std::vector<GreyImage>(count), problem.exposures_s}, {}};
  std::vector<BlendResult> results(count);
  execution.ParallelFor(count, 1, [&](int layer, int /*worker*/) {
    if (layer < problem.first_wanted) return;
    BlendResult& result = results[layer] = Within(fmt::format("layer {}", layer), [&] {
      return Blend(LayerBlendProblem(problem.design, problem.model, problem.exposures_s, layer,
                                     problem.subpixels),
                   options, execution);
    });
    solution.stack.masks[layer] = MapValues(
        std::exchange(result.mask, {}), [&](uint16_t level) { return response.greys()[level]; });
  });

  std::array<double, 5> sums = {};
  auto& [wrong, given_up, variables, constraints, relaxed] = sums;
  const BlendResult* tightest = nullptr;
  for (const BlendResult& result : results) {
    wrong += static_cast<double>(result.figures.wrong);
    given_up += static_cast<double>(result.given_up);
    variables += static_cast<double>(result.figures.variables);
    constraints += static_cast<double>(result.figures.constraints);
    relaxed += result.held_gap ? 1 : 0;
    if (result.gap_bound && !result.held_gap &&
        (!tightest || result.figures.gap() < tightest->figures.gap()))
      tightest = &result;
  }
  solution.figures = {{"wrong_subpixels", wrong},
                      {"given_up_subpixels", given_up},
                      {"relaxed_layers", relaxed},
                      {"variables", variables},
                      {"constraints", constraints}};
  if (tightest) {
    const BlendFigures& figures = tightest->figures;
    // With the threshold given, what counts is the gap that lies evenly around it.
    solution.figures.push_back({"gap", 2 * std::min(figures.least_solid - figures.threshold,
                                                    figures.threshold - figures.most_empty)});
    solution.figures.push_back({"gap_bound", tightest->gap_bound.value_or(0)});
  }
  return solution;
}

}  // namespace

BlendProblem LayerBlendProblem(const Solid& design, const CureModel& model,
                               std::span<const double> exposures_s, int layer, int subpixels) {
  static constexpr std::array kHalfway = {0.5};
  // In the last layers of a continuous job, even white does not cure.
  constexpr double kHighestThreshold = 0.7;
  const CureModel::Mix mix = model.MixAt(kHalfway[0]);
  // The dose halfway through the layer, if it and all later ones give this much.
  const auto dose_under = [&](double (CureModel::*dose)(double) const) {
    std::vector<float> own;
    for (size_t later = layer; later < exposures_s.size(); ++later) {
      own.push_back(static_cast<float>((model.*dose)(exposures_s[later])));
    }
    if (own.empty()) return 0.0;
    return mix.own * model.law().Peak(own) + mix.next * model.law().Peak(std::span(own).subspan(1));
  };
  const double white = dose_under(&CureModel::WhiteDose);
  const double black = dose_under(&CureModel::BlackDose);
  const Panel& panel = model.panel;
  BlendKernel kernel = PrinterKernel(model);
  if (kernel.near) {
    // The time grows with the square of the reach, so it is only what this part needs.
    const Box box = design.Footprint();
    kernel.reach_px =
        std::max({kernel.near(box.x0, box.y0).reach_px, kernel.near(box.x1, box.y0).reach_px,
                  kernel.near(box.x0, box.y1).reach_px, kernel.near(box.x1, box.y1).reach_px});
  }
  return {RasterisePoints(design.Slice(layer, kHalfway)[0], SubpixelAxis(panel.width, subpixels),
                          SubpixelAxis(panel.height, subpixels))
              .inside,
          panel.width,
          panel.height,
          subpixels,
          kernel,
          white > 0 ? std::min(kHighestThreshold, (1 - black) / white) : kHighestThreshold};
}

MaskSolution SolveLp1(const MaskProblem& problem, Execution& execution) {
  return BlendLayers(problem, BlendMethod::kLp1, execution);
}

MaskSolution SolveLp2(const MaskProblem& problem, Execution& execution) {
  return BlendLayers(problem, BlendMethod::kLp2, execution);
}

}  // namespace vatplan
