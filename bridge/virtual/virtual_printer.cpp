#include "bridge/virtual/virtual_printer.h"

#include <algorithm>

#include "bridge/virtual/boards.h"
#include "bridge/virtual/gcode_emulator.h"

namespace vatplan {

class VirtualPrinter::VirtualPort : public Port {
 public:
  VirtualPort(VirtualPrinter& printer, Emulator& device) : printer_(printer), device_(device) {}

  void Write(std::string_view bytes) override { device_.Receive(bytes); }

  std::string Read(double timeout_s) override {
    // An answer takes about this long through a USB adapter.
    constexpr double kLatencyS = 0.001;
    if (timeout_s > 0)
      printer_.AdvanceTo(printer_.now_s_ +
                         (device_.has_output() ? std::min(timeout_s, kLatencyS) : timeout_s));
    return device_.TakeOutput();
  }

 private:
  VirtualPrinter& printer_;
  Emulator& device_;
};

class VirtualPrinter::VirtualDisplay : public Display {
 public:
  VirtualDisplay(VirtualPrinter& printer, Machine::Display settings)
      : printer_(printer), settings_(std::move(settings)) {}

  std::array<int, 2> size_px() const override {
    return {settings_.width_px > 0 ? settings_.width_px : printer_.panel_px_[0],
            settings_.height_px > 0 ? settings_.height_px : printer_.panel_px_[1]};
  }

  void Draw(const GreyImage& mask) override { drawn_ = mask; }

  void Show() override {
    printer_.vat_.SetMask(drawn_);
    printer_.mask_lit_ = !drawn_.empty();
    printer_.shown_ = drawn_;
    const HiddenOptics optics = printer_.optics();
    const Point2 sensor = printer_.SensorPx();
    const double light =
        optics.Response(drawn_.At(static_cast<int>(sensor[0]), static_cast<int>(sensor[1])));
    printer_.mechanics_.mask_at_sensor =
        optics.GainAt(sensor) * std::lerp(optics.black_level(), 1.0, light);
    printer_.mechanics_.sensor_noise = optics.ideal() ? 0 : 0.01;
  }

  void Poll() override {}

 private:
  VirtualPrinter& printer_;
  Machine::Display settings_;
  GreyImage drawn_;
};

Machine VirtualMachine() {
  Machine machine;
  machine.name = "the virtual printer";
  machine.stage.port = "virtual-stage";
  machine.stage.homing = "away";
  machine.stage.travel_mm = 300;
  machine.stage.max_speed_mm_min = 3000;
  machine.display.monitor = "virtual-monitor";
  machine.projector.make = "pro4710";
  machine.projector.port = "virtual-projector";
  machine.light.switched_by = "projector";
  machine.galvo.protocol = "vatplan";
  machine.galvo.port = machine.sensor.port = "virtual-galvo";
  machine.sensor.moved_by = "stage";
  machine.galvo.grid_mm = TwoMirrorGrid(machine.galvo.field_mm);
  return machine;
}

Connectors VirtualPrinter::List() {
  return {{{"virtual-stage", "emulated"},
           {"virtual-projector", "emulated"},
           {"virtual-galvo", "emulated"}},
          {{"virtual-monitor", panel_px_[0], panel_px_[1]}}};
}

std::unique_ptr<Port> VirtualPrinter::OpenPort(Role role, const Machine& machine) {
  mechanics_.Configure(machine);
  const std::string kind = role == Role::kStage       ? machine.stage.protocol
                           : role == Role::kProjector ? machine.projector.make
                           : role == Role::kGalvo     ? machine.galvo.protocol
                                                      : "vatplan";
  Device& device = devices_[role];
  if (std::exchange(device.kind, kind) != kind) {
    device.emulator = role == Role::kProjector ? EmulateProjector(mechanics_)
                      : kind == "marlin"       ? EmulateMarlin(mechanics_)
                      : kind == "klipper"      ? EmulateKlipper(mechanics_)
                      : kind == "grbl"         ? EmulateGrbl(mechanics_, role == Role::kStage)
                      : kind == "opal"         ? EmulateOpal(mechanics_)
                                       : EmulateReferenceBoard(mechanics_, role == Role::kGalvo);
    device.emulator->AdvanceTo(now_s_);
  }
  device.emulator->TakeOutput();
  device.emulator->Open();
  return std::make_unique<VirtualPort>(*this, *device.emulator);
}

std::unique_ptr<Display> VirtualPrinter::OpenDisplay(const Machine& machine,
                                                     std::function<void()> /*last_words*/) {
  return std::make_unique<VirtualDisplay>(*this, machine.display);
}

Point2 VirtualPrinter::SensorPx() const {
  return mechanics_.sensor_mm ? 1000 / HiddenOptics::kPitchUm * *mechanics_.sensor_mm
                              : Point2{panel_px_[0] / 2.0, panel_px_[1] / 2.0};
}

std::string VirtualPrinter::Photograph(const Machine& /*machine*/, const Watch& watch) {
  clock_.Wait(0.1, watch);
  return optics().Photo(mechanics_.LightOn() ? &shown_ : nullptr, SensorPx(), camera_noise_);
}

void VirtualPrinter::Expect(const Plan& plan, bool from_the_start) {
  const Panel panel = PanelOf(plan.settings.printer);
  panel_px_ = {panel.width, panel.height};
  if (from_the_start || !vat_.filled()) vat_.Fill(plan, optics());
}

void VirtualPrinter::AdvanceTo(double time_s) {
  constexpr double kDarkToSettleS = 0.5;
  const double elapsed_s = time_s - now_s_;
  if (elapsed_s <= 0) return;
  if (mechanics_.LightOn())
    vat_.AddMaskLight(elapsed_s, mechanics_.HeightAt(now_s_ + elapsed_s / 2));
  for (auto& [role, device] : devices_) device.emulator->AdvanceTo(time_s);
  now_s_ = time_s;
  // Settling costs a pass over the vat, so a laser's light waits for the end of its layer.
  if (LightReachesResin()) last_lit_s_ = now_s_;
  if (now_s_ - last_lit_s_ > kDarkToSettleS) vat_.Settle();
  if (observer_) observer_();
  KeepPace(elapsed_s);
}

void VirtualPrinter::KeepPace(double elapsed_s) {
  constexpr double kShortestSleepS = 0.002;
  // Time lost to a slow computer, or to standing idle, is not made up.
  constexpr double kMostLagS = 0.1;
  const double real_s = real_clock_.NowS();
  due_real_s_ = std::max(due_real_s_, real_s - kMostLagS) + elapsed_s / speed_;
  if (due_real_s_ > real_s + kShortestSleepS) real_clock_.WaitUntil(due_real_s_);
}

}  // namespace vatplan
