#pragma once

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// A laser job's paths for other programs, in millimetres from the plate's centre. Each fills the
// current stage of the execution.

namespace vatplan {

// The Common Layer Interface, version 2.0.
void WriteCliText(const Plan& plan, const ByteSink& sink, Execution& execution);
void WriteCliBinary(const Plan& plan, const ByteSink& sink, Execution& execution);
// For GRBL's laser mode, with S1000 as full power.
void WriteGcode(const Plan& plan, const ByteSink& sink, Execution& execution);
void WriteSvg(const Plan& plan, const ByteSink& sink, Execution& execution);

}  // namespace vatplan
