#pragma once

#include <string>
#include <string_view>

#include "core/geometry/mesh.h"

namespace vatplan {

// Reads binary or ASCII STL, taking its unit to be the millimetre. Normals are ignored.
Mesh ReadStl(std::string_view bytes);

// Binary STL.
std::string WriteStl(const Mesh& mesh);

}  // namespace vatplan
