#include "bridge/devices/mask_light.h"

#include <algorithm>

namespace vatplan {
namespace {

// The second step runs even if the first fails.
void DoBoth(const std::function<void()>& first, const std::function<void()>& second) {
  try {
    first();
  } catch (const DeviceFault&) {
    second();
    throw;
  }
  second();
}

}  // namespace

MaskLight::MaskLight(const Machine& machine, Display& display, Projector* projector,
                     GcodeController& gcode)
    : settings_(machine.light),
      delay_s_(machine.display.delay_ms / 1000),
      display_(&display),
      projector_(projector),
      gcode_(gcode),
      clock_(gcode.link().clock()) {}

void MaskLight::PowerUp(const Watch& watch) {
  if (!projector_) return;
  projector_->PowerUp(watch);
  if (!projector_->has_switch()) return;
  steadily_on_ = settings_.switched_by != "projector";
  projector_->Switch(steadily_on_);
}

double MaskLight::Light(const GreyImage& mask) {
  lit_until_s_ = lit_from_s_;
  Prepare(mask);
  if (settings_.switched_by == "mask") {
    Advance();
  } else {
    mask_shown_ = true;
    display_->Show();
    Prepare({});
    clock_.Wait(delay_s_);
    lit_from_s_ = clock_.NowS();
    lit_until_s_.reset();
    switched_on_ = true;
    lit_from_s_ = Switch(true, GcodeController::kAtOnce, {});
  }
  if (!next_is_black_) Prepare({});
  return lit_from_s_;
}

void MaskLight::Prepare(const GreyImage& next) {
  next_is_black_ = false;
  display_->Draw(next);
  next_is_black_ = next.empty();
}

double MaskLight::Advance() {
  mask_shown_ = true;
  next_is_black_ = false;
  display_->Show();
  lit_until_s_.reset();
  return lit_from_s_ = clock_.NowS();
}

void MaskLight::Dark(double queued_s) {
  const Clock::Uninterrupted uninterrupted(clock_);
  // The mask goes black while the command is on its way, and whether or not it arrives.
  const auto show_black_meanwhile = [this] {
    try {
      ShowBlack();
    } catch (const DeviceFault&) {
      // It is tried again, and reported, once the switch has answered.
    }
  };
  DoBoth(
      [&] {
        if (!switched_on_) return;
        const double off_s = Switch(false, queued_s, show_black_meanwhile);
        lit_until_s_ = std::min(lit_until_s_.value_or(off_s), off_s);
        switched_on_ = false;
      },
      [this] { ShowBlack(); });
}

void MaskLight::Rest() {
  const Clock::Uninterrupted uninterrupted(clock_);
  DoBoth([this] { Dark(); },
         [this] {
           if (steadily_on_) projector_->Switch(false);
           steadily_on_ = false;
         });
}

void MaskLight::PowerDown() {
  const Clock::Uninterrupted uninterrupted(clock_);
  DoBoth([this] { Rest(); },
         [this] {
           if (projector_) projector_->PowerDown();
         });
}

double MaskLight::LitS() const {
  double until_s = lit_until_s_.value_or(clock_.NowS());
  if (settings_.switched_by == "gcode")
    until_s = std::min(until_s, gcode_.reset_at_s().value_or(until_s));
  return std::max(0.0, until_s - lit_from_s_);
}

double MaskLight::Switch(bool on, double queued_s, const std::function<void()>& meanwhile) {
  if (settings_.switched_by == "projector") return projector_->Switch(on, meanwhile);
  return gcode_.Send(on ? settings_.on_gcode : settings_.off_gcode, queued_s, meanwhile);
}

void MaskLight::ShowBlack() {
  if (!mask_shown_ || !display_) return;
  if (!next_is_black_) Prepare({});
  display_->Show();
  mask_shown_ = next_is_black_ = false;
  if (!lit_until_s_) lit_until_s_ = clock_.NowS();
}

}  // namespace vatplan
