#pragma once

#include "core/plan/plan.h"

// What a user should know about a plan in each kind of file, above all what the file cannot hold.

namespace vatplan {

using Notes = std::vector<std::string>;

Notes StackNotes(const Plan& plan);
Notes Sl1Notes(const Plan& plan, std::string_view stock_name);
Notes GooNotes(const Plan& plan);
Notes CtbNotes(const Plan& plan);
Notes NanoDlpNotes(const Plan& plan);
Notes LinesNotes(const Plan& plan);
Notes GcodeNotes(const Plan& plan);

}  // namespace vatplan
