#pragma once

#include <string_view>

#include "core/geometry/mesh.h"

namespace vatplan {

// The faces of a Wavefront OBJ file, taking its unit to be the millimetre.
Mesh ReadObj(std::string_view bytes);

}  // namespace vatplan
