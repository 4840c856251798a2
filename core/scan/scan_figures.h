#pragma once

#include "core/scan/pattern.h"

namespace vatplan {

struct ScanTotals {
  double lit_s = 0;
  double dark_s = 0;
  double energy_mj = 0;
};

ScanTotals TotalsOf(const ScanStack& scans, double laser_mw);

// The squared error of a layer's own exposure against the target inside its outline and none
// outside, in shares of the target, over the outline's length. Makes up `stage_fraction` of the
// execution's current stage.
double ExposureErrorUm(const ScanProblem& problem, const ScanPath& path, int layer,
                       double stage_fraction, Execution& execution);

}  // namespace vatplan
