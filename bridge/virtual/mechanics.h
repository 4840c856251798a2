#pragma once

#include <deque>
#include <optional>

#include "bridge/devices/machine.h"
#include "bridge/virtual/vat.h"

namespace vatplan {

// The virtual printer's moving parts and lights, which its emulators drive.
class Mechanics {
 public:
  explicit Mechanics(Vat& vat) : vat_(vat) {}

  void Configure(const Machine& machine);
  const Machine& machine() const { return machine_; }

  // Z is the stage's true place, in a homed controller's coordinates.
  double HomeZ() const;
  double ZAt(double time_s) const;
  double HeightAt(double time_s) const;
  double target_z() const { return moves_.back().z_mm; }
  // Returns when the move will end.
  double MoveZ(double z_mm, double speed_mm_min, double now_s);
  void HaltZ(double now_s);
  bool MovingAt(double time_s) const { return time_s < moves_.back().end_s; }

  // The beam at a command, for a time, at a share of its power.
  void Beam(const Point2& command, double power, double seconds, double now_s);
  // A machine with a grid gets two mirrors in a row, and their pincushion. Others are flat.
  Point2 PlateMm(const Point2& command) const;

  // Whether light reaches the mask.
  bool LightOn() const {
    return projector_lit && (gcode_lit || machine_.light.switched_by != "gcode");
  }

  bool projector_lit = true;
  bool gcode_lit = false;
  bool laser_lit = false;
  // The mask's light there, as a share of white.
  double mask_at_sensor = 0;
  // From the mask's top left corner. It starts in the middle.
  std::optional<Point2> sensor_mm;
  // Of the sensor's readings, with noise and drift; 0 makes them exact.
  double sensor_noise = 0;

 private:
  struct Move {
    double end_s;
    double z_mm;
  };

  Vat& vat_;
  Machine machine_;
  std::deque<Move> moves_ = {{0, 30}};
};

// The grid that measuring the two-mirror scanner would give.
std::vector<std::vector<Point2>> TwoMirrorGrid(double field_mm);

}  // namespace vatplan
