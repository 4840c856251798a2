#pragma once

#include <functional>
#include <span>

#include "core/masks/method.h"

namespace vatplan {

// A support is a slim pillar that leads up into something much larger, and its neck is its
// narrowest part. This gives necks their plain masks back, so that each is as strong as it was
// sliced, on any printer. Where the weakest printer is close to the model, a wide neck is safe
// without that. `body` holds the design's pixels by layer. Makes up `stage_fraction` of the current
// stage.
void KeepNecks(const CureModel& model, const CureModel& weakest, std::span<const GreyImage> body,
               const std::function<GreyImage(int layer)>& plain_mask, MaskStack& stack,
               Execution& execution, double stage_fraction);

}  // namespace vatplan
