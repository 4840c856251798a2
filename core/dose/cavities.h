#pragma once

#include "core/dose/findings.h"

namespace vatplan {

// The trapped resin and the suction cups of a part that is built from its first layer on. Makes up
// `stage_fraction` of the current stage.
std::vector<Finding> FindCavities(std::span<const GreyImage> body, double voxel_mm3,
                                  Execution& execution, double stage_fraction);

}  // namespace vatplan
