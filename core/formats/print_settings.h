#pragma once

#include <string_view>

#include "core/plan/job_origin.h"

// The list of layers that the Nordin group's microfluidic printers keep beside their PNGs.

namespace vatplan {

constexpr const char* kPrintSettingsName = "print_settings.json";

// Sets the exposures and the layer height, and returns each layer's image.
std::vector<std::string> ReadPrintSettings(std::string_view text, JobOrigin& origin);

}  // namespace vatplan
