#pragma once

#include <optional>

#include "bridge/devices/gcode_controller.h"
#include "bridge/devices/machine.h"

namespace vatplan {

// The platform. Heights are its distance from the window or the resin's surface.
class Stage {
 public:
  Stage(GcodeController& controller, Machine::Stage settings)
      : controller_(controller), settings_(std::move(settings)) {}

  // Known only at rest, after homing, and while the controller is sound.
  std::optional<double> height_mm() const;
  // Where it is, or was last sent.
  double target_mm() const { return target_mm_; }
  // How long the queued moves will still take.
  double QueuedS() const;

  void Home();
  // Takes the operator's word for the height.
  void SetHeight(double height_mm);
  // Throws Error for a move past either end, if the height is known.
  void CheckJog(double distance_mm) const;
  // Works before homing too.
  void Jog(double distance_mm, double speed_mm_min);

  void Queue(double height_mm, double speed_mm_min);
  // Waits for the queued moves, and checks where they ended.
  void Finish();
  void MoveTo(double height_mm, double speed_mm_min);

 private:
  double HeightAt(double z_mm) const;
  double ZAt(double height_mm) const;

  GcodeController& controller_;
  Machine::Stage settings_;
  bool homed_ = false;
  bool at_rest_ = true;
  double target_mm_ = 0;
  double moves_end_s_ = 0;
};

}  // namespace vatplan
