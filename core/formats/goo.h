#pragma once

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// Elegoo's GOO, version 3.0.

namespace vatplan {

bool IsGoo(std::string_view bytes);
Plan ReadGoo(std::string_view bytes, Execution& execution);
void WriteGoo(const Plan& plan, const ByteSink& sink, Execution& execution);

// One layer's runs, between the start byte and the checksum.
std::string EncodeGooRuns(const GreyImage& mask, const Panel& panel);
GreyImage DecodeGooRuns(std::string_view chunks, const Panel& panel);

}  // namespace vatplan
