#pragma once

#include <optional>

#include "core/geometry/mesh.h"

namespace vatplan {

struct SurfacePoint {
  Vec3 at;
  Vec3 normal;  // of unit length, pointing outwards
};

// Both work on the mesh after `transform`, which must not mirror it, and look at every triangle.

// The first face that a ray meets, beyond `least` times its direction.
std::optional<SurfacePoint> HitSurface(const Mesh& mesh, const Affine& transform,
                                       const Vec3& origin, const Vec3& direction, double least = 0);
// Of the faces that the point lies squarely in front of or behind, the nearest.
std::optional<SurfacePoint> NearestFace(const Mesh& mesh, const Affine& transform,
                                        const Vec3& point);

}  // namespace vatplan
