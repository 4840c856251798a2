#include "core/scan/plain_patterns.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/geometry/point_raster.h"
#include "core/scan/path_builder.h"

namespace vatplan {
namespace {

constexpr double kOutlineToleranceMm = 0.002;
constexpr double kMjPerMm2 = 0.01;  // in 1 mJ/cm²
constexpr int64_t kMostMoves = 100'000'000;

Section SectionOnPlate(const ScanProblem& problem, int layer) {
  static constexpr std::array kHalfway = {0.5};
  const Affine plate_from_print = Inverse(PrintFromPlate(problem.printer));
  Section section = problem.design.Slice(layer, kHalfway)[0];
  for (Edge& edge : section) {
    const Vec3 from = plate_from_print(Vec3{edge.x0, edge.y0, 0});
    const Vec3 to = plate_from_print(Vec3{edge.x1, edge.y1, 0});
    edge = {from[0], from[1], to[0], to[1]};
  }
  return section;
}

// Lines along the plate's `axis`, there and back.
void AddHatch(const ScanProblem& problem, Section section, int axis, double mj_per_mm,
              PathBuilder& path) {
  constexpr double kLongestStepMm = 0.001;
  constexpr double kMostSteps = 1e7;
  if (axis == 1) {
    for (Edge& edge : section) edge = {edge.y0, edge.x0, edge.y1, edge.x1};
  }
  const double hatch_mm = problem.hatch_um / 1000;
  const double length_mm = problem.printer.SizeMm(axis);
  const int steps = static_cast<int>(std::min(kMostSteps, std::ceil(length_mm / kLongestStepMm)));
  const int half_count = static_cast<int>(problem.printer.SizeMm(1 - axis) / 2 / hatch_mm) + 1;
  const SampleAxis along = {-length_mm / 2, length_mm / steps, steps};
  const SampleAxis lines = {-half_count * hatch_mm, hatch_mm, 2 * half_count};
  const GreyImage inside = RasterisePoints(section, along, lines).inside;
  Polyline ends;
  for (int line = inside.first_row(); line < inside.end_row(); ++line) {
    ends.clear();
    for (const auto& run : inside.row(line)) {
      Point2& end = ends.emplace_back();
      end[axis] = along.start + run.start * along.step;
      end[1 - axis] = lines.Centre(line);
    }
    if (line % 2 == 1) std::reverse(ends.begin(), ends.end());
    for (size_t i = 0; i + 1 < ends.size(); i += 2)
      path.Draw(std::span(ends).subspan(i, 2), mj_per_mm);
  }
}

ScanStack DrawLayers(const ScanProblem& problem, bool hatched, Execution& execution) {
  ScanStack scans(problem.exposures_mj_cm2.size());
  std::atomic<int64_t> moves = 0;
  execution.ParallelFor(static_cast<int>(scans.size()), 1, [&](int layer, int /*worker*/) {
    const double mj_per_mm2 = kMjPerMm2 * problem.exposures_mj_cm2[layer];
    const Section section = SectionOnPlate(problem, layer);
    PathBuilder path(problem.printer);
    // A line's peak is its energy over this width. Hatches give the outline half its exposure.
    const double width_mm = std::sqrt(std::numbers::pi / 2) * problem.printer.beam_um / 1000;
    for (const Polyline& outline : Outlines(section)) {
      path.Draw(Simplified(outline, kOutlineToleranceMm),
                mj_per_mm2 * width_mm / (hatched ? 2 : 1));
    }
    if (hatched) AddHatch(problem, section, layer % 2, mj_per_mm2 * problem.hatch_um / 1000, path);
    scans[layer] = path.Take();
    if ((moves += static_cast<int64_t>(scans[layer].size())) > kMostMoves) {
      Fail(
          "the paths need over {} million moves, which is the limit. Use a wider hatch or thicker "
          "layers.",
          kMostMoves / 1'000'000);
    }
  });
  return scans;
}

}  // namespace

ScanStack DrawHatched(const ScanProblem& problem, Execution& execution) {
  return DrawLayers(problem, true, execution);
}

ScanStack DrawOutlined(const ScanProblem& problem, Execution& execution) {
  return DrawLayers(problem, false, execution);
}

}  // namespace vatplan
