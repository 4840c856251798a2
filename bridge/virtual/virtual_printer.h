#pragma once

#include <array>
#include <atomic>
#include <map>

#include "bridge/devices/hardware.h"
#include "bridge/virtual/emulator.h"
#include "bridge/virtual/mechanics.h"
#include "bridge/virtual/vat.h"

namespace vatplan {

// A machine with every kind of device, which takes the panel of any plan.
Machine VirtualMachine();

// Emulates whatever devices a machine names, behind their own byte protocols, and touches no real
// one. Its time passes only while the drivers wait, so a run is the same at any speed and load.
class VirtualPrinter : public Hardware {
 public:
  static constexpr double kSlowest = 0.1;
  static constexpr double kFastest = 1e6;

  // `optics` is an index into HiddenOptics::kKinds.
  explicit VirtualPrinter(double speed, int optics = 0) : speed_(speed), optics_kind_(optics) {}

  // How many times faster than a real printer it runs, if the computer keeps up. These three are
  // for any thread.
  double speed() const { return speed_; }
  void set_speed(double speed) { speed_ = speed; }
  std::shared_ptr<const Vat::Reading> ReadVat() { return vat_.Read(); }

  bool is_virtual() const override { return true; }
  Clock& clock() override { return clock_; }
  Connectors List() override;
  std::unique_ptr<Port> OpenPort(Role role, const Machine& machine) override;
  std::unique_ptr<Display> OpenDisplay(const Machine& machine,
                                       std::function<void()> last_words) override;
  std::string Photograph(const Machine& machine, const Watch& watch) override;
  void Expect(const Plan& plan, bool from_the_start) override;

  // For rehearsing faults, on the device thread. A device exists once its port has been opened.
  Emulator& device(Role role) { return *devices_.at(role).emulator; }
  HiddenOptics optics() const { return {optics_kind_, panel_px_}; }
  const Mechanics& mechanics() const { return mechanics_; }
  bool LightReachesResin() const {
    return mechanics_.laser_lit || (mask_lit_ && mechanics_.LightOn());
  }
  // Runs after each step of time.
  void Observe(std::function<void()> observer) { observer_ = std::move(observer); }
  void AdvanceTo(double time_s);

 private:
  class VirtualClock : public Clock {
   public:
    explicit VirtualClock(VirtualPrinter& printer) : printer_(printer) {}
    double NowS() const override { return printer_.now_s_; }

   private:
    void SleepUntil(double time_s) override { printer_.AdvanceTo(time_s); }
    VirtualPrinter& printer_;
  };
  class VirtualPort;
  class VirtualDisplay;

  struct Device {
    std::string kind;
    std::unique_ptr<Emulator> emulator;
  };

  void KeepPace(double elapsed_s);
  Point2 SensorPx() const;

  std::atomic<double> speed_;
  int optics_kind_;
  SplitMix camera_noise_{1};
  GreyImage shown_;
  VirtualClock clock_{*this};
  SteadyClock real_clock_;
  double now_s_ = 0;
  double due_real_s_ = 0;
  Vat vat_;
  Mechanics mechanics_{vat_};
  std::map<Role, Device> devices_;
  std::array<int, 2> panel_px_ = {1920, 1080};
  bool mask_lit_ = false;
  double last_lit_s_ = 0;
  std::function<void()> observer_;
};

}  // namespace vatplan
