#pragma once

#include "core/blend/programmes.h"

namespace vatplan {

constexpr int kMostExactPixels = 144;
constexpr int kMostExactSubpixels = 1600;

struct FewestErrors {
  // No mask holds the gap on all but fewer rows than this.
  int bound = 0;
  // A mask that reaches the bound, if one was found.
  std::optional<Blended> mask;
};

// The mixed-integer model, by branch and bound. It looks for fewer than `known` errors, and stops
// after a fixed amount of work.
FewestErrors FindFewestErrors(const Band& band, double gap, int known, const Execution& execution);

}  // namespace vatplan
