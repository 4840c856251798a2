#include "bridge/devices/rig.h"

#include <array>

namespace vatplan {
namespace {

Link OpenLink(Role role, const Machine& machine, Hardware& hardware) {
  constexpr std::array kTitles = {"Z stage", "Projector", "Laser", "Sensor"};
  const char* title = kTitles[static_cast<int>(role)];
  if (PortName(role, machine).empty()) Fail("{}: the machine names no port for it.", title);
  const std::string name = fmt::format("{} ({})", title, PortName(role, machine));
  try {
    return {name, hardware.OpenPort(role, machine), hardware.clock()};
  } catch (const Error& error) {
    throw DeviceFault(fmt::format("{}: {}", name, error.what()));
  }
}

// Tries every step, and returns the first failure's message.
std::string FirstDoubt(std::initializer_list<std::function<void()>> steps) noexcept {
  std::string doubt;
  for (const auto& step : steps) {
    try {
      step();
    } catch (const std::exception& error) {
      if (doubt.empty()) doubt = error.what();
    }
  }
  return doubt;
}

}  // namespace

Rig::Rig(const Machine& machine, Hardware& hardware, Display* display) : display_(display) {
  // The lights come first: a crash may have left one on.
  if (machine.projector.make != "none") {
    projector_.emplace(OpenLink(Role::kProjector, machine, hardware), machine.projector);
  }
  const bool one_grbl = machine.stage.protocol == "grbl" && machine.galvo.protocol == "grbl" &&
                        machine.stage.port == machine.galvo.port;
  if (!one_grbl) ConnectGalvo(machine, hardware);

  Link link = OpenLink(Role::kStage, machine, hardware);
  bool reset_outputs = false;
  if (machine.stage.protocol == "grbl") {
    auto grbl = std::make_unique<Grbl>(std::move(link));
    if (one_grbl)
      laser_.emplace(MakeGrblScanner(*grbl, machine.galvo), machine.galvo, hardware.clock());
    // It takes no G-code while locked, but its reset has put its outputs off.
    reset_outputs = grbl->locked();
    gcode_ = std::move(grbl);
  } else {
    gcode_ = (machine.stage.protocol == "marlin" ? ConnectMarlin : ConnectKlipper)(std::move(link));
  }
  if (machine.light.switched_by == "gcode" && !reset_outputs) {
    gcode_->Send(machine.light.off_gcode, GcodeController::kSoon);
  }
  stage_ = std::make_unique<Stage>(*gcode_, machine.stage);
  if (display) masks_.emplace(machine, *display, projector_ ? &*projector_ : nullptr, *gcode_);

  if (galvo_firmware_ && machine.sensor.port == machine.galvo.port) {
    sensor_ = &*galvo_firmware_;
  } else if (!machine.sensor.port.empty()) {
    sensor_ = &sensor_firmware_.emplace(OpenLink(Role::kSensor, machine, hardware));
  }
}

void Rig::ConnectGalvo(const Machine& machine, Hardware& hardware) {
  const Machine::Galvo& galvo = machine.galvo;
  if (galvo.protocol == "none") return;
  Link link = OpenLink(Role::kGalvo, machine, hardware);
  if (galvo.protocol == "vatplan") {
    laser_.emplace(MakeFirmwareScanner(galvo_firmware_.emplace(std::move(link))), galvo,
                   hardware.clock());
  } else if (galvo.protocol == "grbl") {
    laser_.emplace(MakeGrblScanner(laser_grbl_.emplace(std::move(link)), galvo), galvo,
                   hardware.clock());
  } else {
    laser_.emplace(MakeOpalScanner(std::move(link), galvo), galvo, hardware.clock());
  }
}

MaskLight& Rig::masks() {
  if (!masks_) Fail("this machine has no display. Name a monitor in its settings.");
  return *masks_;
}

Laser& Rig::laser() {
  if (!laser_) Fail("this machine has no laser.");
  return *laser_;
}

FirmwareLink& Rig::sensor() {
  if (!sensor_) Fail("this machine has no sensor. Name its port in the settings.");
  return *sensor_;
}

void Rig::MoveSensor(const Machine::Sensor& settings, const Point2& to_mm) {
  constexpr double kLongestHomingS = 120;
  if (!std::exchange(sensor_homed_, true)) gcode_->Send("G28 X Y", kLongestHomingS);
  gcode_->Send(fmt::format("G1 X{:.4f} Y{:.4f} F{:.1f}",
                           settings.origin_x_mm + (settings.reverse_x ? -to_mm[0] : to_mm[0]),
                           settings.origin_y_mm + (settings.reverse_y ? -to_mm[1] : to_mm[1]),
                           settings.speed_mm_min),
               GcodeController::kSoon);
  gcode_->FinishMoves(60 * 2 * settings.reach_mm / settings.speed_mm_min);
}

void Rig::Poll() {
  gcode_->Poll();
  if (display_) display_->Poll();
  if (projector_) projector_->Poll();
  if (laser_) laser_->scanner().Poll();
}

std::string Rig::LightsOut() noexcept {
  return FirstDoubt({[&] { StopLaser(); },
                     [&] {
                       if (masks_) masks_->PowerDown();
                     }});
}

std::string Rig::Halt() noexcept {
  // A halted controller could not switch the light; and a lamp's slow answer must not hold this up.
  std::string doubt = FirstDoubt({[&] { StopLaser(); },
                                  [&] {
                                    if (masks_) masks_->Dark();
                                  }});
  gcode_->link().Distrust();
  FirstDoubt({[&] { gcode_->Halt(); }});
  const std::string later_doubt = FirstDoubt({[&] {
    if (masks_) masks_->PowerDown();
  }});
  return doubt.empty() ? later_doubt : doubt;
}

std::string Rig::ListenForReset() noexcept {
  constexpr double kLongestBootS = 2;
  Link& link = gcode_->link();
  try {
    if (link.failed() && !gcode_->reset_at_s())
      link.clock().Wait(kLongestBootS, [this] { gcode_->Poll(); });
  } catch (const EmergencyStop&) {
    Halt();
  } catch (const std::exception&) {
    // That was the reset, or else more of the same fault.
  }
  return gcode_->reset_at_s() ? link.name() + ": " + GcodeController::kHasReset : "";
}

void Rig::StopLaser() {
  if (laser_) laser_->Dark();
}

void Rig::ForgetDisplay() {
  display_ = nullptr;
  if (masks_) masks_->ForgetDisplay();
}

}  // namespace vatplan
