#include "core/geometry/surface_point.h"

#include <cmath>

#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

// Of the points where lines from the origin cross the faces, the nearest that `accepts` takes.
// direction_for(normal) gives each face's line.
template <typename DirectionFor, typename Accepts>
std::optional<SurfacePoint> NearestCrossing(const Mesh& mesh, const Affine& transform,
                                            const Vec3& origin, const DirectionFor& direction_for,
                                            const Accepts& accepts) noexcept {
  // A point on an edge belongs to both faces.
  constexpr double kSlack = 1e-6;
  std::optional<SurfacePoint> nearest;
  double least = HUGE_VAL;
  for (const Triangle& triangle : mesh.triangles) {
    const std::array corners = {transform(triangle[0]), transform(triangle[1]),
                                transform(triangle[2])};
    const Vec3 area = AreaVector(corners[0], corners[1], corners[2]);
    const Vec3 normal = Unit3(area);
    const Vec3 direction = direction_for(normal);
    const double along = Dot3(Between(origin, corners[0]), normal) / Dot3(direction, normal);
    if (!(std::abs(along) < least) || !accepts(along)) continue;
    const Vec3 at = Moved(origin, along, direction);
    bool inside = true;
    for (int i = 0; i < 3; ++i)
      inside = inside && Dot3(AreaVector(corners[i], corners[(i + 1) % 3], at), normal) >=
                             -kSlack * Length3(area);
    if (!inside) continue;
    least = std::abs(along);
    nearest = {at, normal};
  }
  return nearest;
}

}  // namespace

std::optional<SurfacePoint> HitSurface(const Mesh& mesh, const Affine& transform,
                                       const Vec3& origin, const Vec3& direction, double least) {
  return NearestCrossing(
      mesh, transform, origin, [&](const Vec3&) noexcept { return direction; },
      [&](double along) noexcept { return along > least; });
}

std::optional<SurfacePoint> NearestFace(const Mesh& mesh, const Affine& transform,
                                        const Vec3& point) {
  return NearestCrossing(
      mesh, transform, point, [](const Vec3& normal) noexcept { return normal; },
      [](double) noexcept { return true; });
}

}  // namespace vatplan
