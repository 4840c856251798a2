#pragma once

#include <optional>

#include "bridge/devices/hardware.h"
#include "bridge/devices/laser.h"
#include "bridge/devices/mask_light.h"
#include "bridge/devices/stage.h"

namespace vatplan {

// A machine's devices, connected and dark. After a DeviceFault, make a new one.
class Rig {
 public:
  // `display` is null for a machine without one. It outlives the rig, because closing it would
  // project the desktop.
  Rig(const Machine& machine, Hardware& hardware, Display* display);

  Stage& stage() { return *stage_; }
  // Each throws Error if the machine has none.
  MaskLight& masks();
  Laser& laser();
  FirmwareLink& sensor();
  // To a place from the mask's top left corner. The first move homes X and Y.
  void MoveSensor(const Machine::Sensor& settings, const Point2& to_mm);

  // Throws DeviceFault if a device has gone, reset or raised an alarm.
  void Poll();
  // Puts out every light, whatever else has failed. Returns why that is not sure, or nothing.
  std::string LightsOut() noexcept;
  // The same, and stops the stage at once.
  std::string Halt() noexcept;
  // After a fault, with the light out. A controller that fell silent may yet say that it has reset;
  // returns that, or nothing.
  std::string ListenForReset() noexcept;
  void ForgetDisplay();
  bool failed() { return gcode_->link().failed(); }

 private:
  void ConnectGalvo(const Machine& machine, Hardware& hardware);
  void StopLaser();

  Display* display_;
  std::optional<Projector> projector_;
  std::unique_ptr<GcodeController> gcode_;
  std::optional<Grbl> laser_grbl_;
  std::optional<FirmwareLink> galvo_firmware_;
  std::optional<FirmwareLink> sensor_firmware_;
  FirmwareLink* sensor_ = nullptr;
  bool sensor_homed_ = false;
  std::unique_ptr<Stage> stage_;
  std::optional<MaskLight> masks_;
  std::optional<Laser> laser_;
};

}  // namespace vatplan
