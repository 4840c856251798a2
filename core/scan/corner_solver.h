#pragma once

#include "core/scan/edge_solver.h"

namespace vatplan {

// Wu's bounded least squares around a corner, in two dimensions: the rings are cut into pieces,
// each with its own energy. One solution serves every corner of about the same angle.
class CornerSolver {
 public:
  // Each ring has these pieces from where it starts along an edge, and an arc if the corner is
  // re-entrant.
  static constexpr double kPiece = 1.5;
  static constexpr int kPieces = 4;
  static constexpr double kReach = kPieces * kPiece;
  // A sharper corner's inner rings start too far from it to matter.
  static constexpr double kFarthest = 20;

  // How far along an edge, from the corner's point, a ring starts.
  static double RingStart(double angle, int ring);

  CornerSolver(const BeamShape& beam, EdgeSolver& edges) : beam_(beam), edges_(edges) {}

  // The mean energy per length between two places along a ring from its start, or on its arc if
  // they are negative, for a wanted dose of 1. `angle` is the inner one, from 0 to 2 pi.
  double Solve(double angle, double most_on_outline, int ring, double from, double to);

 private:
  std::vector<double> SolveWedge(double angle, double most_on_outline);

  BeamShape beam_;
  EdgeSolver& edges_;
  std::map<std::pair<long, long>, std::vector<double>> solutions_;
};

}  // namespace vatplan
