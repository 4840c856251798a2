#pragma once

#include "core/scan/pattern.h"

// Patterns that follow the section halfway through each layer, and correct nothing.

namespace vatplan {

ScanStack DrawHatched(const ScanProblem& problem, Execution& execution);
ScanStack DrawOutlined(const ScanProblem& problem, Execution& execution);

}  // namespace vatplan
