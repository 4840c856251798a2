#pragma once

#include <string_view>

#include "core/plan/plan.h"

namespace vatplan {

bool IsCommonLayerFile(std::string_view bytes);

// The solid that the closed lines of a Common Layer Interface file enclose, text or binary. Its
// hatches are left out.
Model ReadCommonLayerFile(std::string_view bytes);

}  // namespace vatplan
