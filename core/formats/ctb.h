#pragma once

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// ChiTuBox's CTB without the encrypted container: versions 2 to 4 are read, and 3 is written.

namespace vatplan {

bool IsCtb(std::string_view bytes);
Plan ReadCtb(std::string_view bytes, Execution& execution);
void WriteCtb(const Plan& plan, const ByteSink& sink, Execution& execution);

// One layer's runs, of seven bits of grey.
std::string EncodeCtbRuns(const GreyImage& mask, const Panel& panel);
GreyImage DecodeCtbRuns(std::string_view runs, const Panel& panel);
// Its own inverse. Key 0 changes nothing.
std::string ScrambleCtbLayer(std::string bytes, uint32_t key, uint32_t layer);

}  // namespace vatplan
