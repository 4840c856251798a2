#pragma once

#include "bridge/cli/inputs.h"

namespace vatplan {

// Lays the input's model flat, or makes a plate of it and the further ones, if the command line
// asks. Scale and rotation then apply to each part, and the offset to the whole plate.
void FillPlate(const PlateArguments& arguments, PlanInput& input);

}  // namespace vatplan
