#pragma once

#include "core/masks/method.h"

namespace vatplan {

constexpr int kMostDoseRegions = 31;

// Pritchard et al.'s exact correction along Z, for each pixel by itself.
MaskSolution SolveCureThrough(const MaskProblem& given, Execution& execution);

}  // namespace vatplan
