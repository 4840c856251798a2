#pragma once

#include <array>
#include <map>
#include <unordered_map>

#include "core/base/least_squares.h"
#include "core/dose/scan_model.h"

// Lengths here are in standard deviations of the beam, and depths run inwards from the outline.

namespace vatplan {

// The lines that follow an outline, and where the hatched middle starts. For a straight edge the
// best lines lie near 1.2 and 3.3; the others serve thin walls, and edges that must be held back.
inline constexpr std::array kRingDepths = {0.25, 1.18, 2.25, 3.32};
constexpr int kRings = kRingDepths.size();
constexpr double kMiddleDepth = 4.15;
// A wall this thick is as good as a solid.
constexpr double kSolidThickness = 12;
// Wu lifts the upper bound on the exposure, or no light could go near an edge at all.
constexpr double kMostOvershoot = 1.45;

// The beam in the resin, with its halo.
class BeamShape {
 public:
  explicit BeamShape(const ScanModel& model)
      : halo_(model.halo_sigma_um / model.sigma_um), halo_share_(model.halo_share) {}

  // The dose that unit energy gives at a squared distance, and unit energy per length at a
  // distance.
  double FromPoint(double squared_distance) const noexcept;
  double FromLine(double distance) const noexcept;
  double reach() const { return 4 * std::max(1.0, halo_); }

 private:
  double halo_;
  double halo_share_;
};

struct EdgeShape {
  static constexpr int kCells = 6;
  static constexpr double DepthOf(int cell) { return cell + 0.75; }

  // The dose wanted at each of those depths, and the most that may fall on the outline.
  std::array<float, kCells> wanted = {};
  float most_on_outline = 0;
  double thickness = kSolidThickness;
  double curvature = 0;  // positive where the outline is convex
  // The least that its best-lit depth may get. That outranks the bound on the outline.
  float least_peak = 0;
};

// Wu's bounded least squares across an edge, in one dimension. Shapes are rounded, and each
// solution is kept for the next that is like it.
class EdgeSolver {
 public:
  explicit EdgeSolver(const BeamShape& beam) : beam_(beam) {}

  // The energy per length of each ring.
  std::array<float, kRings> Solve(const EdgeShape& shape);

 private:
  // The dose that each ring and the middle give at some depths. The last is on the outline.
  struct Responses {
    std::vector<double> depths;
    std::vector<double> weights;
    Image<double> rings;
    std::vector<double> middle;
  };

  Responses Respond(double thickness, double curvature) const;
  double FromRing(double depth, double ring_depth, double curvature) const noexcept;

  BeamShape beam_;
  std::map<std::pair<int, int>, Responses> responses_;
  struct Solution {
    std::array<float, kRings> energies = {};
    float peak = 0;
  };
  std::unordered_map<uint64_t, Solution> solutions_;
};

}  // namespace vatplan
