#pragma once

#include "core/dose/scan_model.h"
#include "core/geometry/plane.h"

namespace vatplan {

// The beam's place, the unit vector of its way, and its speed.
struct Pose {
  Point2 at = {0, 0};
  Point2 way = {1, 0};
  double speed_mm_s = 0;

  Pose Reversed() const { return {at, -1 * way, speed_mm_s}; }
};

struct MotionLimits {
  explicit MotionLimits(const Printer& printer);

  double speed_mm_s;
  double acceleration_mm_s2;
  // How long the beam runs straight and steady after a line, and before one.
  double run_out_s;
  double settle_s;
};

// Wu's dark path between two lines: an arc, a line, an arc and a settling run. It is the quickest
// of the four ways to turn, at the lines' own speeds or at a slower one that turns tighter.
class Transition {
 public:
  Transition(const Pose& from, const Pose& to, const MotionLimits& limits) noexcept;

  double seconds() const { return best_.seconds; }
  // Adds its chords.
  void AddTo(ScanPath& path) const;

 private:
  struct Arc {
    Point2 start;
    Point2 centre;
    double angle = 0;  // positive to the left
    double speed_mm_s = 0;
  };

  struct Route {
    std::array<Arc, 2> arcs;
    Point2 line_way;
    double line_mm = 0;
    double seconds = HUGE_VAL;
  };

  void Consider(double first_speed, double second_speed) noexcept;
  double PeakSpeed(const Route& route) const noexcept;

  Pose from_;
  Pose to_;
  const MotionLimits& limits_;
  Route best_;
};

}  // namespace vatplan
