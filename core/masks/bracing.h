#pragma once

#include <span>

#include "core/base/execution.h"
#include "core/dose/cure_model.h"

namespace vatplan {

// Adds the least light with which every wall and pin cures through by its own layer's light, all
// along its middle. `body` holds the design's pixels by layer. Makes up `stage_fraction` of the
// current stage.
void BraceThinFeatures(const CureModel& model, std::span<const GreyImage> body, MaskStack& stack,
                       Execution& execution, double stage_fraction);

}  // namespace vatplan
