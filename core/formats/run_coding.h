#pragma once

#include <string>
#include <string_view>

#include "core/base/run_image.h"

// A mask as a .vatplan file stores it; docs/formats.md has the layout.

namespace vatplan {

std::string EncodeRuns(const GreyImage& mask);
// Throws Error if the bytes are damaged or reach outside the size.
GreyImage DecodeRuns(std::string_view bytes, int width, int height);

}  // namespace vatplan
