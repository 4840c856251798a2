#pragma once

#include "core/scan/pattern.h"

namespace vatplan {

// After Wu, "Trajectory planning for ceramic vat photopolymerization": ACES in the middle, and
// rings along the outline whose energy is optimised for each edge and corner. docs/laser.md has
// the details.
ScanStack DrawFeatures(const ScanProblem& problem, Execution& execution);

}  // namespace vatplan
