#include "core/scan/pattern.h"

#include <array>
#include <atomic>

#include "core/base/lookup.h"
#include "core/geometry/outline.h"
#include "core/scan/features.h"
#include "core/scan/plain_patterns.h"
#include "core/scan/trajectory.h"

namespace vatplan {
namespace {

template <std::vector<ScanPass> (*kLines)(const ScanProblem&, int)>
ScanStack EachLayer(const ScanProblem& problem, Execution& execution) {
  return DrawLayers(
      problem, 1, [&](int layer, int /*worker*/) { return kLines(problem, layer); }, execution);
}

}  // namespace

Polygons ScanProblem::OutlineOf(int layer) const {
  constexpr double kToleranceMm = 0.002;
  const Affine plate_from_print = Inverse(PrintFromPlate(printer));
  std::vector<Polyline> lines = Outlines(design.Slice(layer, std::array{0.5})[0]);
  for (Polyline& line : lines) {
    for (Point2& point : line) {
      const Vec3 place = plate_from_print(Vec3{point[0], point[1], 0});
      point = {place[0], place[1]};
    }
    line = Simplified(line, kToleranceMm);
  }
  return UnionOf(lines);
}

std::span<const ScanPattern> ScanPatterns() {
  static constexpr std::array<ScanPattern, 8> kPatterns = {{
      {"hatch", "the contour, filled with lines along X and Y in turn", EachLayer<HatchLines>},
      {"outline", "the contour alone, which leaves the inside liquid", EachLayer<OutlineLines>},
      {"weave", "two crossing sets of thin lines, which bond where they meet",
       EachLayer<WeaveLines>, true},
      {"star-weave", "a weave that is staggered, alternated and retracted",
       EachLayer<StarWeaveLines>, true},
      {"aces", "an even exposure from close lines along the longest edge", EachLayer<AcesLines>},
      {"features", "optimised edges and corners, less the light from later layers", DrawFeatures},
      {"chess", "cells that are hatched along X and Y in turn", EachLayer<ChessLines>},
      {"skeleton", "lines across the medial axis, and chess in the core", EachLayer<SkeletonLines>},
  }};
  return kPatterns;
}

const ScanPattern& FindScanPattern(std::string_view name) {
  return FindByName(ScanPatterns(), name, "pattern");
}

ScanStack DrawLayers(const ScanProblem& problem, double stage_fraction,
                     const std::function<std::vector<ScanPass>(int layer, int worker)>& lines_of,
                     Execution& execution) {
  constexpr int64_t kMostMoves = 100'000'000;
  ScanStack scans(problem.exposures_mj_cm2.size());
  std::atomic<int64_t> moves = 0;
  execution.ParallelFor(static_cast<int>(scans.size()), stage_fraction, [&](int layer, int worker) {
    scans[layer] = Within(fmt::format("layer {}", layer), [&] {
      return TimePasses(lines_of(layer, worker), problem.printer, problem.order);
    });
    if ((moves += static_cast<int64_t>(scans[layer].size())) > kMostMoves) {
      Fail(
          "the paths need over {} million moves, which is the limit. Use a wider hatch or thicker "
          "layers.",
          kMostMoves / 1'000'000);
    }
  });
  return scans;
}

}  // namespace vatplan
