#include "bridge/devices/hardware.h"

#include "bridge/devices/camera.h"
#include "bridge/devices/projector.h"
#include "bridge/firmware/protocol.h"

namespace vatplan {

const std::string& PortName(Role role, const Machine& machine) {
  if (role == Role::kStage) return machine.stage.port;
  if (role == Role::kProjector) return machine.projector.port;
  return role == Role::kGalvo ? machine.galvo.port : machine.sensor.port;
}

int BaudOf(Role role, const Machine& machine) {
  constexpr int kGcodeBaud = 115200;
  if (role == Role::kStage) return machine.stage.baud;
  if (role == Role::kProjector) {
    return machine.projector.baud > 0 ? machine.projector.baud
                                      : FindProjectorMake(machine.projector.make).baud;
  }
  if (role == Role::kGalvo && machine.galvo.baud > 0) return machine.galvo.baud;
  return role == Role::kGalvo && machine.galvo.protocol != "vatplan" ? kGcodeBaud : galvo::kBaud;
}

std::string Hardware::Photograph(const Machine& machine, const Watch& watch) {
  return RunCaptureCommand(machine.camera_command, clock(), watch);
}

std::unique_ptr<Port> RealHardware::OpenPort(Role role, const Machine& machine) {
  if (role == Role::kStage && machine.stage.protocol == "klipper")
    return OpenPseudoTerminal(machine.stage.port);
  return OpenSerialPort(PortName(role, machine), BaudOf(role, machine));
}

std::unique_ptr<Display> RealHardware::OpenDisplay(const Machine& machine,
                                                   std::function<void()> last_words) {
  return OpenMonitor(machine.display.monitor, std::move(last_words));
}

}  // namespace vatplan
