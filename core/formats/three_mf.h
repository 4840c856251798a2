#pragma once

#include <string_view>

#include "core/plan/plan.h"

namespace vatplan {

// What a 3MF package builds, in millimetres and mended. Slicers' helper volumes are left out, and
// their negative parts are cut away.
Model Read3mf(std::string_view bytes);

}  // namespace vatplan
