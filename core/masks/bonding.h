#pragma once

#include <vector>

#include "core/base/execution.h"
#include "core/dose/cure_model.h"

namespace vatplan {

// Accurate masks can still fail in the order of printing: a dose that only adds up later holds
// nothing now. This edits them, from the platform up, until in every layer, by its own light alone,
//
//   - each region that gels also cures through to the gel of the layer before, or to the platform;
//   - each region of the layer before goes on wherever the design does, so no support is cut;
//   - each region of the design that has something beneath it, and room for a spot, gels somewhere.
//
// `body` holds the design's pixels by layer. Returns the layer of each region that still floats,
// because nothing in the design holds it. Makes up `stage_fraction` of the current stage.
std::vector<int> BondLayers(const CureModel& model, std::vector<GreyImage> body, MaskStack& stack,
                            Execution& execution, double stage_fraction);

}  // namespace vatplan
