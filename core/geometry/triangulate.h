#pragma once

#include <span>

#include "core/geometry/mesh.h"
#include "core/geometry/polygons.h"

namespace vatplan {

// Covers a loop of corners, which may be concave or not quite flat, with two triangles fewer than
// it has corners. Their border is exactly the loop.
void AddPolygon(std::span<const Vertex> loop, Mesh& mesh);

// A shape with upright walls, from the slab before it or from zero, up to its top.
struct FlatSlab {
  Polygons outline;
  double top_mm;
};

// The surface of slabs that stand on one another.
Mesh MeshSlabs(std::span<const FlatSlab> slabs);

}  // namespace vatplan
