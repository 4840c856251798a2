#include "core/geometry/placement.h"

#include <cmath>
#include <numbers>

namespace vatplan {
namespace {

Affine Rotation(int axis, double angle_deg) {
  const double angle = angle_deg * std::numbers::pi / 180;
  double cosine = std::cos(angle);
  double sine = std::sin(angle);
  // Quarter turns are exact, so that flat faces stay flat.
  if (std::fmod(angle_deg, 90) == 0) {
    cosine = std::round(cosine);
    sine = std::round(sine);
  }
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  Affine rotation;
  rotation.linear[u][u] = rotation.linear[v][v] = cosine;
  rotation.linear[u][v] = -sine;
  rotation.linear[v][u] = sine;
  return rotation;
}

}  // namespace

Affine ScaledAndTurned(const Placement& placement) {
  Affine transform;
  for (int axis = 0; axis < 3; ++axis) transform.linear[axis][axis] = placement.scale;
  for (int axis = 0; axis < 3; ++axis) {
    transform = Rotation(axis, placement.rotate_deg[axis]) * transform;
  }
  return transform;
}

Affine PlateFromModel(const Mesh& mesh, const Placement& placement) {
  Affine stretch;
  if (const double own_mm = placement.extrude_mm ? BoundsOf(mesh).Size(2) : 0; own_mm > 0) {
    stretch.linear[2][2] = placement.extrude_mm.value_or(0) / (own_mm * placement.scale);
  }
  Affine transform = ScaledAndTurned(placement) * stretch;
  const Bounds bounds = BoundsOf(mesh, transform);
  transform.shift = {placement.offset_mm[0] - bounds.Centre(0),
                     placement.offset_mm[1] - bounds.Centre(1), -bounds.low[2]};
  return transform;
}

}  // namespace vatplan
