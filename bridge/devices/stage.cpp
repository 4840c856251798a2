#include "bridge/devices/stage.h"

#include <algorithm>
#include <cmath>

namespace vatplan {

std::optional<double> Stage::height_mm() const {
  if (!homed_ || !at_rest_ || controller_.link().failed()) return std::nullopt;
  return target_mm_;
}

double Stage::QueuedS() const { return std::max(0.0, moves_end_s_ - controller_.link().After(0)); }

void Stage::Home() {
  constexpr double kSlowestHomingMmS = 1;
  if (settings_.homing == "none") return SetHeight(0);
  const double longest_s = settings_.travel_mm / kSlowestHomingMmS;
  homed_ = false;
  controller_.Home(longest_s);
  target_mm_ = HeightAt(controller_.FinishMoves(longest_s));
  homed_ = at_rest_ = true;
}

void Stage::SetHeight(double height_mm) {
  homed_ = false;
  controller_.Unlock();
  controller_.Send(fmt::format("G92 Z{:.4f}", ZAt(height_mm)), GcodeController::kSoon);
  target_mm_ = height_mm;
  Finish();
  homed_ = true;
}

void Stage::CheckJog(double distance_mm) const {
  const double height_mm = target_mm_ + distance_mm;
  // Homing may end outside the travel, and the way back in must stay open.
  const bool past_end =
      distance_mm < 0 ? height_mm < -1e-6 : height_mm > settings_.travel_mm + 1e-6;
  if (homed_ && past_end) {
    Fail("that would put the platform at {:g} mm. Its travel is 0 to {:g} mm.", height_mm,
         settings_.travel_mm);
  }
}

void Stage::Jog(double distance_mm, double speed_mm_min) {
  if (!homed_) {
    controller_.Unlock();
    target_mm_ = HeightAt(controller_.FinishMoves(GcodeController::kSoon));
  }
  MoveTo(target_mm_ + distance_mm, speed_mm_min);
}

void Stage::Queue(double height_mm, double speed_mm_min) {
  const double ahead_s = QueuedS();
  moves_end_s_ =
      controller_.link().After(ahead_s + 60 * std::abs(height_mm - target_mm_) / speed_mm_min);
  target_mm_ = height_mm;
  at_rest_ = false;
  // Behind other moves this is a continuous job, and the light is on.
  controller_.Send(fmt::format("G1 Z{:.4f} F{:.5f}", ZAt(height_mm), speed_mm_min),
                   ahead_s > 0 ? GcodeController::kAtOnce : GcodeController::kSoon);
}

void Stage::Finish() {
  // Marlin reports hundredths.
  constexpr double kToleranceMm = 0.02;
  at_rest_ = false;
  const double z_mm = controller_.FinishMoves(QueuedS() + GcodeController::kSoon);
  if (!(std::abs(z_mm - ZAt(target_mm_)) <= kToleranceMm)) {
    controller_.link().Fail(
        "the stage is at Z {:g} and should be at Z {:g}. Check its limits and its homing.", z_mm,
        ZAt(target_mm_));
  }
  moves_end_s_ = 0;
  at_rest_ = true;
}

void Stage::MoveTo(double height_mm, double speed_mm_min) {
  Queue(height_mm, speed_mm_min);
  Finish();
}

double Stage::HeightAt(double z_mm) const {
  return settings_.inverted ? settings_.zero_mm - z_mm : z_mm - settings_.zero_mm;
}

double Stage::ZAt(double height_mm) const {
  return settings_.zero_mm + (settings_.inverted ? -height_mm : height_mm);
}

}  // namespace vatplan
