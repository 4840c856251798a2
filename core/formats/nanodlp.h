#pragma once

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// NanoDLP's plate: a zip of JSON files and a PNG for each layer.

namespace vatplan {

bool IsNanoDlp(const ZipReader& zip);
Plan ReadNanoDlp(const ZipReader& zip, Execution& execution);
void WriteNanoDlp(const Plan& plan, ZipWriter& zip, Execution& execution);

}  // namespace vatplan
