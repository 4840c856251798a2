#pragma once

#include "core/blend/programmes.h"

namespace vatplan {

// Each slot's level: the nearest, and then a step up or down wherever that wins back margin that
// rounding cost. The pixels become the levels' lights.
std::vector<uint16_t> RoundToLevels(const Band& band, std::span<const float> levels, bool repair,
                                    Blended& blended);

}  // namespace vatplan
