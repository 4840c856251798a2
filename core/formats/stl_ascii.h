#pragma once

#include <string_view>

#include "core/geometry/mesh.h"

namespace vatplan {

// The text form behind ReadStl. Takes any letter case and line ending, several solids, UTF-16, and
// decimal commas.
Mesh ReadAsciiStl(std::string_view bytes);

}  // namespace vatplan
