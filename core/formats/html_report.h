#pragma once

#include <string>

#include "core/plan/plan.h"

namespace vatplan {

// One page that needs no other file: the prediction, pictures, checks and settings. The plan must
// have its model.
std::string HtmlReport(const Plan& plan, const Report& report);

}  // namespace vatplan
