#pragma once

#include "core/masks/method.h"

namespace vatplan {

// Solves for the greys whose predicted cure is nearest to the design, under blur and cure-through
// together, and then makes sure that every lit region bonds.
MaskSolution SolveDose(const MaskProblem& given, Execution& execution);

}  // namespace vatplan
