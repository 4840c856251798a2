#pragma once

#include <vector>

namespace vatplan {

struct Edge {
  double x0;
  double y0;
  double x1;
  double y1;
};

// A plane cut through a solid, as directed edges in no order. A point is inside where the edges'
// winding number is not zero.
using Section = std::vector<Edge>;

// Evenly spaced samples along one axis: sample i is the middle of a cell `step` wide.
struct SampleAxis {
  double start = 0;
  double step = 1;
  int count = 0;

  double Centre(int index) const { return start + (index + 0.5) * step; }
  bool operator==(const SampleAxis&) const = default;
};

// `per_pixel` samples in each of `pixels` pixels.
inline SampleAxis SubpixelAxis(int pixels, int per_pixel) {
  return {0, 1.0 / per_pixel, pixels * per_pixel};
}

}  // namespace vatplan
