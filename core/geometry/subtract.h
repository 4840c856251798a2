#pragma once

#include "core/geometry/mesh.h"

namespace vatplan {

// The solid with the cutter taken out of it. Both must be closed and right side out, and so is the
// result. Throws Error if they cross too often.
Mesh Subtract(const Mesh& solid, const Mesh& cutter);

}  // namespace vatplan
