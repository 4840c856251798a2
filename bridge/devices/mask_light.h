#pragma once

#include <optional>

#include "bridge/devices/display.h"
#include "bridge/devices/gcode_controller.h"
#include "bridge/devices/machine.h"
#include "bridge/devices/projector.h"

namespace vatplan {

// The display and whatever switches the light behind it. Between exposures the display is black
// and the switch is off, so either can fail alone and leave the resin dark.
class MaskLight {
 public:
  // `projector` may be null.
  MaskLight(const Machine& machine, Display& display, Projector* projector, GcodeController& gcode);

  // Before the first exposure.
  void PowerUp(const Watch& watch);

  // Puts the mask on the resin, and returns when that happened.
  double Light(const GreyImage& mask);
  // Draws the mask that Advance will put in its place. Until then it is black.
  void Prepare(const GreyImage& next);
  double Advance();
  // A switch by G-code may have to wait for moves that are queued.
  void Dark(double queued_s = GcodeController::kAtOnce);
  // Dark, and the projector's own switch off. A lamp stays on.
  void Rest();
  // Rest, and the lamp off.
  void PowerDown();

  // How long the last mask has been, or was, on the resin.
  double LitS() const;
  // For when the display is lost, and must not be touched.
  void ForgetDisplay() { display_ = nullptr; }

 private:
  double Switch(bool on, double queued_s, const std::function<void()>& meanwhile);
  void ShowBlack();

  Machine::Light settings_;
  double delay_s_;
  Display* display_;
  Projector* projector_;
  GcodeController& gcode_;
  Clock& clock_;
  // Each is set before the command that could make it so.
  bool switched_on_ = false;
  bool steadily_on_ = false;  // the projector's own switch, where something else times exposures
  bool mask_shown_ = false;
  bool next_is_black_ = false;
  double lit_from_s_ = 0;
  std::optional<double> lit_until_s_ = 0;
};

}  // namespace vatplan
