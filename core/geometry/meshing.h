#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/geometry/mesh.h"

namespace vatplan {

// Adds a quadrilateral, given counter-clockwise from outside.
void AddQuad(const std::array<Vec3, 4>& corners, Mesh& mesh);

// The surface of the solid cells of a grid. `planes` lists the cells' boundaries along each axis,
// in rising order; `is_solid` is asked at each cell's centre.
Mesh MeshCells(const std::array<std::vector<double>, 3>& planes,
               const std::function<bool(const Vec3&)>& is_solid);

// The surface where `distance` is zero, negative inside, by marching tetrahedra. The mesh is closed
// if the distance is positive all over the faces of `bounds`.
Mesh MeshLevelSet(const Bounds& bounds, double step,
                  const std::function<double(const Vec3&)>& distance);

}  // namespace vatplan
