#pragma once

#include <array>

#include "bridge/devices/machine.h"
#include "core/plan/plan.h"

namespace vatplan {

// Both throw an Error that says what does not fit.
void CheckFit(const Plan& plan, const Machine& machine);
void CheckPanelSize(const Plan& plan, const std::array<int, 2>& display_px);

}  // namespace vatplan
