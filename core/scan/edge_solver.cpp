#include "core/scan/edge_solver.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vatplan {
namespace {

constexpr double kDepthStep = 0.25;
constexpr double kCurvatureStep = 0.08;
constexpr float kDoseSteps = 24;
constexpr float kBoundSteps = 60;

}  // namespace

double BeamShape::FromPoint(double squared_distance) const noexcept {
  const auto lobe = [&](double sigma) {
    return std::exp(-squared_distance / (2 * sigma * sigma)) / (sigma * sigma);
  };
  return (halo_share_ > 0 ? std::lerp(lobe(1), lobe(halo_), halo_share_) : lobe(1)) /
         (2 * std::numbers::pi);
}

double BeamShape::FromLine(double distance) const noexcept {
  const auto lobe = [&](double sigma) {
    return std::exp(-distance * distance / (2 * sigma * sigma)) / sigma;
  };
  return std::lerp(lobe(1), lobe(halo_), halo_share_) / std::sqrt(2 * std::numbers::pi);
}

double EdgeSolver::FromRing(double depth, double ring_depth, double curvature) const noexcept {
  if (curvature == 0) return beam_.FromLine(depth - ring_depth);
  const double radius = (1 - curvature * depth) / std::abs(curvature);
  const double ring_radius = (1 - curvature * ring_depth) / std::abs(curvature);
  if (ring_radius <= 0) return 0;
  const int steps = 4 + static_cast<int>(2 * std::min(ring_radius, 30.0));
  double dose = 0;
  for (int i = 0; i < steps; ++i) {
    dose +=
        beam_.FromPoint(radius * radius + ring_radius * ring_radius -
                        2 * radius * ring_radius * std::cos(std::numbers::pi * (i + 0.5) / steps));
  }
  return dose * 2 * std::numbers::pi * ring_radius / steps;
}

// The wall's other side is taken to be drawn like this one, unless it is the same circle.
EdgeSolver::Responses EdgeSolver::Respond(double thickness, double curvature) const {
  const bool round = curvature * thickness > 1.5;
  const bool mirrored = !round && thickness < kSolidThickness;
  const double centre = round ? 1 / curvature : thickness / 2;
  Responses made;
  for (int i = -16; (i + 0.5) * kDepthStep < std::max(centre, kDepthStep); ++i) {
    made.depths.push_back((i + 0.5) * kDepthStep);
    made.weights.push_back(std::max(0.0, 1 - curvature * made.depths.back()));
  }
  made.depths.push_back(0);
  made.weights.push_back(0);
  made.rings = {kRings, static_cast<int>(made.depths.size())};
  const double middle_end =
      mirrored ? thickness - kMiddleDepth : kSolidThickness / 2 + beam_.reach();
  const int middle_steps = static_cast<int>(std::ceil((middle_end - kMiddleDepth) / 0.5));
  for (int row = 0; row < made.rings.height; ++row) {
    const double depth = made.depths[row];
    for (int ring = 0; ring < kRings && kRingDepths[ring] < centre; ++ring) {
      made.rings.at(ring, row) =
          FromRing(depth, kRingDepths[ring], curvature) +
          (mirrored ? FromRing(depth, thickness - kRingDepths[ring], curvature) : 0);
    }
    double& middle = made.middle.emplace_back();
    for (int i = 0; i < middle_steps; ++i) {
      const double width = (middle_end - kMiddleDepth) / middle_steps;
      middle += width * FromRing(depth, kMiddleDepth + (i + 0.5) * width, curvature);
    }
  }
  return made;
}

std::array<float, kRings> EdgeSolver::Solve(const EdgeShape& shape) {
  const float scale = *std::max_element(shape.wanted.begin(), shape.wanted.end());
  if (scale <= 0) return {};
  const auto steps = [](double value) noexcept {
    return static_cast<int>(std::floor(value + 0.5));
  };
  const int thickness = std::max(3, steps(std::min(shape.thickness, kSolidThickness) / kDepthStep));
  const int curvature = std::clamp(steps(shape.curvature / kCurvatureStep), -12, 12);
  const int bound = steps(kBoundSteps * std::min(1.0f, shape.most_on_outline / scale));
  uint64_t key = (thickness * 32 + curvature + 12) * 64 + bound;
  for (const float wanted : shape.wanted) key = key * 32 + steps(kDoseSteps * wanted / scale);

  const auto [found, is_new] = solutions_.try_emplace(key);
  if (is_new) {
    Responses& responses = responses_[{thickness, curvature}];
    if (responses.depths.empty())
      responses = Respond(thickness * kDepthStep, curvature * kCurvatureStep);
    const auto wanted_at = [&](double depth) {
      const int cell = std::clamp(steps(depth - EdgeShape::DepthOf(0)), 0, EdgeShape::kCells - 1);
      return depth < 0 ? 0.0 : steps(kDoseSteps * shape.wanted[cell] / scale) / double{kDoseSteps};
    };
    const double in_middle = (wanted_at(kMiddleDepth + 0.5) + wanted_at(kMiddleDepth + 1.5)) / 2;
    std::vector<RowGoal> goals;
    for (size_t row = 0; row < responses.depths.size(); ++row) {
      const double given = in_middle * responses.middle[row];
      const double most =
          row + 1 < responses.depths.size() ? kMostOvershoot : bound / double{kBoundSteps};
      goals.push_back(
          {wanted_at(responses.depths[row]) - given, responses.weights[row], most - given});
    }
    const std::vector<double> energies = SolveBounded(responses.rings, goals);
    std::copy(energies.begin(), energies.end(), found->second.energies.begin());
    for (size_t row = 0; row < responses.depths.size(); ++row) {
      double dose = in_middle * responses.middle[row];
      for (int ring = 0; ring < kRings; ++ring)
        dose += energies[ring] * responses.rings.at(ring, static_cast<int>(row));
      found->second.peak = std::max(found->second.peak, static_cast<float>(dose));
    }
  }
  auto [energies, peak] = found->second;
  for (float& energy : energies)
    energy *= peak > 0 ? std::max(scale, shape.least_peak / peak) : scale;
  return energies;
}

}  // namespace vatplan
