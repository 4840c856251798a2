#pragma once

#include "core/blend/blend.h"
#include "core/masks/method.h"

// Pixel blending, layer by layer. Like the paper, it looks at no other layer.

namespace vatplan {

// The section halfway through a layer, under the printer's spot. The threshold is the light at
// which the middle of an upright wall cures, with the layers above it.
BlendProblem LayerBlendProblem(const Solid& design, const CureModel& model,
                               std::span<const double> exposures_s, int layer, int subpixels);

MaskSolution SolveLp1(const MaskProblem& problem, Execution& execution);
MaskSolution SolveLp2(const MaskProblem& problem, Execution& execution);

}  // namespace vatplan
