#pragma once

#include <optional>

#include "bridge/devices/machine.h"
#include "core/geometry/outline.h"

namespace vatplan {

// Between places on the plate and a scanner's commands, which run from -1 to 1 on each axis. The
// measured grid is interpolated by cubics; without one, the field is taken as flat and square.
class FieldMap {
 public:
  // The grid must have passed Check.
  explicit FieldMap(const Machine::Galvo& galvo);

  // Throws Error unless the grid is a rectangle of points that does not fold over.
  static void Check(const Machine::Galvo& galvo);

  Point2 PlateMm(const Point2& command) const;
  // Nothing for a place that the beam cannot reach.
  std::optional<Point2> CommandFor(const Point2& plate_mm) const;
  // Whether straight commands give curved lines.
  bool curved() const { return curved_; }

 private:
  std::vector<std::vector<Point2>> grid_mm_;
  bool curved_;
};

}  // namespace vatplan
