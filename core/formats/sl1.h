#pragma once

#include <ctime>
#include <string_view>

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// The Prusa SL1 and SL1S archive: config.ini, prusaslicer.ini and a PNG for each layer.

namespace vatplan {

// The format has one bottom layer, followed by a fade. Returns the process with its overexposed
// layers in that form.
Process Sl1Process(Process process);

// `printer_model` is "SL1" or "SL1S".
void WriteSl1(const Plan& plan, std::string_view printer_model, std::time_t created, ZipWriter& zip,
              Execution& execution);

bool IsSl1(const ZipReader& zip);
// What the format does not hold, such as the blur and the resin, keeps its default.
Plan ReadSl1(const ZipReader& zip, Execution& execution);

}  // namespace vatplan
