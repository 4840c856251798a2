#pragma once

#include "bridge/devices/clock.h"
#include "bridge/devices/display.h"
#include "bridge/devices/machine.h"
#include "bridge/devices/serial_port.h"
#include "core/plan/plan.h"

namespace vatplan {

enum class Role { kStage, kProjector, kGalvo, kSensor };

struct Connectors {
  std::vector<PortInfo> ports;
  std::vector<MonitorInfo> monitors;
};

// What the drivers plug into: this computer's ports and monitors, or the virtual printer's. Only
// the thread that owns the devices uses it.
class Hardware {
 public:
  virtual ~Hardware() = default;

  virtual bool is_virtual() const = 0;
  virtual Clock& clock() = 0;
  virtual Connectors List() = 0;
  // Both throw Error.
  virtual std::unique_ptr<Port> OpenPort(Role role, const Machine& machine) = 0;
  // See OpenMonitor for `last_words`.
  virtual std::unique_ptr<Display> OpenDisplay(const Machine& machine,
                                               std::function<void()> last_words) = 0;
  // A picture from the machine's camera. Throws Error.
  virtual std::string Photograph(const Machine& machine, const Watch& watch);
  // Says that a job is about to start, or to go on.
  virtual void Expect(const Plan& /*plan*/, bool /*from_the_start*/) {}
};

const std::string& PortName(Role role, const Machine& machine);
int BaudOf(Role role, const Machine& machine);

class RealHardware : public Hardware {
 public:
  bool is_virtual() const override { return false; }
  Clock& clock() override { return clock_; }
  Connectors List() override { return {ListSerialPorts(), ListMonitors()}; }
  std::unique_ptr<Port> OpenPort(Role role, const Machine& machine) override;
  std::unique_ptr<Display> OpenDisplay(const Machine& machine,
                                       std::function<void()> last_words) override;

 private:
  SteadyClock clock_;
};

}  // namespace vatplan
