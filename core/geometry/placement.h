#pragma once

#include <array>
#include <optional>

#include "core/geometry/mesh.h"

namespace vatplan {

struct Placement {
  double scale = 1;
  std::array<double, 3> rotate_deg = {0, 0, 0};  // about the fixed X, then Y, then Z axis
  std::array<double, 2> offset_mm = {0, 0};
  // If given, the mesh is stretched along its own Z to this, whatever the scale.
  std::optional<double> extrude_mm = std::nullopt;

  bool operator==(const Placement&) const = default;
};

// Scales and turns about the origin.
Affine ScaledAndTurned(const Placement& placement);

// Plate space is in millimetres, with its origin on the platform at the panel's centre. The
// scaled and turned mesh rests on z = 0, its bounding box centred on the offset.
Affine PlateFromModel(const Mesh& mesh, const Placement& placement);

}  // namespace vatplan
