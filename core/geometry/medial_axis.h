#pragma once

#include "core/geometry/polygons.h"

namespace vatplan {

// A piece of the line of points that have two nearest points on the outline, their feet. A curved
// piece is given by its chord.
struct MedialEdge {
  // Pieces that meet share a node's number.
  std::array<int, 2> nodes;
  std::array<Point2, 2> ends;
  // By side, and then by end.
  std::array<std::array<Point2, 2>, 2> feet;

  double RadiusAt(int end) const { return Length(ends[end] - feet[0][end]); }
  // The area between the piece and its feet on one side, as a closed line with it on the left.
  // These tile the polygons.
  Polyline Zone(int side) const;
};

std::vector<MedialEdge> MedialAxis(const Polygons& polygons);

}  // namespace vatplan
