#pragma once

#include <string_view>

#include "core/formats/zip.h"
#include "core/plan/plan.h"

namespace vatplan {

// Adds the masks as <prefix>00000.png and so on.
void AddPngLayers(const Plan& plan, std::string_view prefix, ZipWriter& zip, Execution& execution);

// Reads the PNGs whose names start with `prefix` and end in a number, in that number's order. Sets
// the plan's masks and its printer's pixels.
void ReadPngLayers(const ZipReader& zip, std::string_view prefix, Plan& plan, Execution& execution);

}  // namespace vatplan
