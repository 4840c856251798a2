#pragma once

#include <span>

#include "core/geometry/plane.h"
#include "core/geometry/section.h"

namespace vatplan {

// A stretch of one of many parallel lines.
struct LineSpan {
  int line;
  double begin;
  double end;
};

// Where lines along X, at the heights of the samples, are inside a section. In reading order.
std::vector<LineSpan> SpansInside(const Section& section, const SampleAxis& lines);

// The section as seen with X along the unit vector `way`, and Y to its left.
Section SeenAlong(Section section, const Point2& way);

// Finds how far a ray goes before it meets one of a section's edges.
class RayCaster {
 public:
  RayCaster(const Section& section, double reach);

  // `way` is a unit vector. The answer is at most the reach.
  double Cast(const Point2& from, const Point2& way) const noexcept;

 private:
  int CellOf(double coordinate, int axis) const noexcept;

  double reach_;
  double cell_;
  Point2 low_;
  std::array<int, 2> counts_ = {1, 1};
  // The edges by cell, and where each cell's edges start.
  std::vector<Edge> edges_;
  std::vector<int> starts_;
};

// The least and the greatest coordinates.
std::array<Point2, 2> ExtentOf(const Section& section);

}  // namespace vatplan
