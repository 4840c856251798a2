#pragma once

#include <span>

#include "core/geometry/mesh.h"
#include "core/geometry/plane.h"

namespace vatplan {

// The rotation, as Placement has it, that stands the mesh on the largest flat face that can touch
// the platform. A mesh without one is laid as low as it will go.
std::array<double, 3> FlatRotationDeg(const Mesh& mesh);

struct Footing {
  Point2 size_mm;
  Point2 centre_mm = {0, 0};
  bool fixed = false;
};

// Moves the rectangles that are not fixed so that all lie apart, on a plate whose centre is the
// origin. Returns whether there was room.
bool Arrange(std::span<Footing> footings, const Point2& plate_mm);

}  // namespace vatplan
