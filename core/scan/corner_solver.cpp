#include "core/scan/corner_solver.h"

#include <algorithm>
#include <numbers>

#include "core/geometry/plane.h"

namespace vatplan {
namespace {

constexpr double kAngleStep = std::numbers::pi / 36;
constexpr double kGridStep = 0.6;

// A corner whose point is the origin, and which is symmetric about X. The edge is the upper one.
class Wedge {
 public:
  Wedge(const BeamShape& beam, double angle)
      : beam_(beam),
        angle_(angle),
        way_{std::cos(angle / 2), std::sin(angle / 2)},
        inwards_(-1 * Left(way_)) {}

  Point2 OnOutline(double along) const { return along * way_; }
  // How much of a grid cell lies deeper than this.
  double ShareBeyond(const Point2& point, double depth) const {
    return std::clamp((DepthOf(point) - depth) / kGridStep + 0.5, 0.0, 1.0);
  }

  // The grid's points within this distance of the corner, and in a range of depths.
  Polyline GridPoints(double radius, double least_depth, double most_depth) const {
    Polyline points;
    const int count = static_cast<int>(radius / kGridStep);
    for (int y = 0; y < count; ++y) {
      for (int x = -count; x < count; ++x) {
        const Point2 point = {(x + 0.5) * kGridStep, (y + 0.5) * kGridStep};
        if (Length(point) < radius && DepthOf(point) > least_depth && DepthOf(point) < most_depth)
          points.push_back(point);
      }
    }
    return points;
  }

  // With its mirror image.
  double FromSpot(const Point2& point, const Point2& spot) const noexcept {
    const Point2 near = point - spot;
    const Point2 far = {near[0], point[1] + spot[1]};
    if (Dot(near, near) > beam_.reach() * beam_.reach()) return 0;
    return beam_.FromPoint(Dot(near, near)) + beam_.FromPoint(Dot(far, far));
  }

  // Piece -1 is the arc.
  double FromPiece(const Point2& point, int ring, int piece) const {
    constexpr int kSpots = 4;
    const double depth = kRingDepths[ring];
    const double arc = std::max(0.0, angle_ - std::numbers::pi) / 2;
    double dose = 0;
    for (int i = 0; i < kSpots; ++i) {
      const double share = (i + 0.5) / kSpots;
      const Point2 spot = piece < 0 ? depth * Point2{std::cos(share * arc), std::sin(share * arc)}
                                    : OnOutline(AlongOf(ring, piece + share)) + depth * inwards_;
      dose += (piece < 0 ? depth * arc : CornerSolver::kPiece) / kSpots * FromSpot(point, spot);
    }
    return dose;
  }

  double AlongOf(int ring, double pieces) const {
    return CornerSolver::RingStart(angle_, ring) + pieces * CornerSolver::kPiece;
  }

 private:
  double DepthOf(const Point2& point) const {
    return angle_ > std::numbers::pi && Dot(point, way_) < 0 ? Length(point) : Dot(point, inwards_);
  }

  const BeamShape& beam_;
  double angle_;
  Point2 way_;
  Point2 inwards_;
};

}  // namespace

double CornerSolver::RingStart(double angle, int ring) {
  return std::max(0.0, kRingDepths[ring] / std::tan(angle / 2));
}

std::vector<double> CornerSolver::SolveWedge(double angle, double most_on_outline) {
  constexpr double kMargin = 3;
  const Wedge wedge(beam_, angle);
  const double radius = std::min(kFarthest, RingStart(angle, kRings - 1)) + kReach + kMargin;
  Polyline points = wedge.GridPoints(radius, -kMargin, kMiddleDepth + kMargin);
  const size_t grid_points = points.size();
  for (int along = 0; along < kReach; ++along) points.push_back(wedge.OnOutline(along));

  // What the middle and the edge's own solutions give.
  std::vector<double> given(points.size());
  for (const Point2& spot : wedge.GridPoints(radius + beam_.reach(), kMiddleDepth - 1, HUGE_VAL)) {
    const double energy = wedge.ShareBeyond(spot, kMiddleDepth) * kGridStep * kGridStep;
    for (size_t i = 0; i < points.size(); ++i) given[i] += energy * wedge.FromSpot(points[i], spot);
  }
  EdgeShape edge;
  edge.wanted.fill(1);
  edge.most_on_outline = static_cast<float>(most_on_outline);
  for (int ring = 0; ring < kRings; ++ring) {
    for (int piece = kPieces; wedge.AlongOf(ring, piece) < radius + beam_.reach(); ++piece) {
      if (angle < 1.5) edge.thickness = wedge.AlongOf(ring, piece + 0.5) * std::tan(angle);
      const float energy = edges_.Solve(edge)[ring];
      for (size_t i = 0; i < points.size(); ++i)
        given[i] += energy * wedge.FromPiece(points[i], ring, piece);
    }
  }

  Image<double> matrix(kRings * (kPieces + 1), static_cast<int>(points.size()));
  std::vector<RowGoal> goals;
  for (int row = 0; row < matrix.height; ++row) {
    for (int i = 0; i < matrix.width; ++i)
      matrix.at(i, row) = wedge.FromPiece(points[row], i % kRings, i / kRings - 1);
    const bool on_outline = row >= static_cast<int>(grid_points);
    const double most = on_outline ? most_on_outline : kMostOvershoot;
    goals.push_back({wedge.ShareBeyond(points[row], 0) - given[row], on_outline ? 0.0 : 1.0,
                     most - given[row]});
  }
  return SolveBounded(matrix, goals);
}

double CornerSolver::Solve(double angle, double most_on_outline, int ring, double from, double to) {
  constexpr double kBoundStep = 0.04;
  constexpr double kLooseBound = 0.8;
  const std::pair key(std::clamp(std::lround(angle / kAngleStep), 2L, 71L),
                      std::lround(std::min(most_on_outline, kLooseBound) / kBoundStep));
  std::vector<double>& energies = solutions_[key];
  if (energies.empty()) {
    energies = SolveWedge(static_cast<double>(key.first) * kAngleStep,
                          static_cast<double>(key.second) * kBoundStep);
  }
  if (to <= 0) return energies[ring];
  double energy = 0;
  for (int piece = 0; piece < kPieces; ++piece) {
    const double begin = piece == 0 ? from : std::max(from, piece * kPiece);
    const double end = piece + 1 == kPieces ? to : std::min(to, (piece + 1) * kPiece);
    energy += energies[(piece + 1) * kRings + ring] * std::max(0.0, end - begin);
  }
  return energy / (to - from);
}

}  // namespace vatplan
