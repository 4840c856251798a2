#pragma once

#include <string_view>
#include <vector>

#include "core/blend/kernel.h"

namespace vatplan {

// Rows of spots from a "vatplan-spots" file; docs/pixel-blending.md has the layout.
std::vector<std::vector<EllipticSpot>> ReadSpotGrid(std::string_view bytes);

}  // namespace vatplan
