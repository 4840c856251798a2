#include "bridge/virtual/boards.h"

#include <cmath>
#include <optional>

#include "bridge/devices/projector.h"
#include "bridge/firmware/controller.h"

namespace vatplan {
namespace {

class ProjectorEmulator : public Emulator {
 public:
  explicit ProjectorEmulator(Mechanics& mechanics)
      : mechanics_(mechanics), make_(FindProjectorMake(mechanics.machine().projector.make)) {
    Restart();
  }

  void Open() override {}
  void Reset() override { Restart(); }

  void Receive(std::string_view bytes) override {
    constexpr double kLampStartS = 15;
    for (const char byte : bytes) {
      heard_ += byte;
      if (Heard(make_.power_query)) {
        Say(Powered() ? make_.says_on : make_.says_off);
      } else if (Heard(make_.power_on)) {
        if (!on_at_s_) on_at_s_ = now_s() + (make_.power_query.empty() ? 0 : kLampStartS);
        Say(std::string(make_.acknowledgement) + (make_.unasked.empty() ? "" : "INFO1"));
      } else if (Heard(make_.power_off)) {
        on_at_s_.reset();
        Say(make_.acknowledgement);
      } else if (const bool on = Heard(make_.light_on); on || Heard(make_.light_off)) {
        switched_on_ = on;
        Say(make_.acknowledgement);
      } else if (Heard(make_.start_dark) || HeardBrightness()) {
        Say(make_.acknowledgement);
      }
    }
    Run(now_s());
  }

 private:
  void Restart() {
    on_at_s_.reset();
    switched_on_ = make_.has_lamp();
    mechanics_.projector_lit = false;
  }

  bool Heard(std::string_view command) {
    if (command.empty() || !heard_.ends_with(command)) return false;
    heard_.clear();
    return true;
  }

  bool HeardBrightness() {
    return !make_.brightness.empty() && heard_.find(make_.brightness) != std::string::npos &&
           Heard("\r\n");
  }

  bool Powered() const { return !make_.has_lamp() || (on_at_s_ && *on_at_s_ <= now_s()); }
  void Run(double /*until_s*/) override { mechanics_.projector_lit = Powered() && switched_on_; }

  Mechanics& mechanics_;
  const ProjectorMake& make_;
  std::string heard_;
  std::optional<double> on_at_s_;
  bool switched_on_ = false;
};

class ReferenceBoard : public Emulator {
 public:
  // One thread runs both the ticks and the main loop.
  struct Lock {
    Lock() {}  // NOLINT(modernize-use-equals-default): a trivial one would count as unused.
  };

  ReferenceBoard(Mechanics& mechanics, bool has_laser)
      : mechanics_(mechanics),
        has_laser_(has_laser),
        firmware_(std::make_unique<Firmware>(*this)) {}

  void Open() override {
    cover_closed_ = true;
    Reset();
  }

  void Reset() override {
    SetLaser(0);
    firmware_ = std::make_unique<Firmware>(*this);
  }

  void Trip() override { cover_closed_ = false; }

  void Receive(std::string_view bytes) override {
    for (const char byte : bytes) firmware_->Receive(byte);
  }

  void Send(uint8_t byte) { Say(std::string(1, static_cast<char>(byte))); }
  void SetMirrors(uint16_t x, uint16_t y) { command_ = {x / 2047.5 - 1, y / 2047.5 - 1}; }
  void SetLaser(uint8_t power) {
    power_ = power;
    if (has_laser_) mechanics_.laser_lit = power > 0;
  }
  bool InterlockClosed() const { return cover_closed_; }
  void Discharge() {}
  // The lamp seems to brighten as it warms.
  void Charge() {
    charging_since_s_ = now_s();
    reading_error_ =
        1 + mechanics_.sensor_noise * (NormalNoise(random_) - 5 * std::exp(-now_s() / 100));
  }

  // The resistance falls with the light to the power 0.8, from a finite one in the dark.
  bool Charged(uint32_t& microseconds) const {
    constexpr double kWhiteUs = 700;
    constexpr double kStrayLight = 1e-3;
    const double light =
        kStrayLight + (mechanics_.LightOn() ? reading_error_ * mechanics_.mask_at_sensor : 0);
    const double needed_us = kWhiteUs * std::pow(light, -0.8);
    if ((now_s() - charging_since_s_) * 1e6 < needed_us) return false;
    microseconds = static_cast<uint32_t>(needed_us);
    return true;
  }

 private:
  using Firmware = galvo::Controller<ReferenceBoard>;

  void Run(double until_s) override {
    constexpr double kTickS = galvo::kTickUs * 1e-6;
    for (; next_tick_s_ < until_s && firmware_->active(); next_tick_s_ += kTickS) {
      set_now_s(next_tick_s_);
      firmware_->Tick();
      firmware_->PollSensor();
      if (has_laser_) mechanics_.Beam(command_, power_ / 255.0, kTickS, now_s());
    }
    next_tick_s_ = std::max(next_tick_s_, until_s);
  }

  Mechanics& mechanics_;
  bool has_laser_;
  std::unique_ptr<Firmware> firmware_;
  Point2 command_ = {0, 0};
  uint8_t power_ = 0;
  bool cover_closed_ = true;
  double next_tick_s_ = 0;
  double charging_since_s_ = 0;
  double reading_error_ = 1;
  SplitMix random_{1};
};

}  // namespace

std::unique_ptr<Emulator> EmulateProjector(Mechanics& mechanics) {
  return std::make_unique<ProjectorEmulator>(mechanics);
}

std::unique_ptr<Emulator> EmulateReferenceBoard(Mechanics& mechanics, bool has_laser) {
  return std::make_unique<ReferenceBoard>(mechanics, has_laser);
}

}  // namespace vatplan
