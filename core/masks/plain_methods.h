#pragma once

#include "core/masks/method.h"

// What slicers do: draw the section halfway through each layer.

namespace vatplan {

MaskSolution SolveBinary(const MaskProblem& problem, Execution& execution);
MaskSolution SolveCoverage(const MaskProblem& problem, Execution& execution);

}  // namespace vatplan
