#pragma once

#include <memory>
#include <string>
#include <vector>

#include "bridge/devices/link.h"

namespace vatplan {

struct PortInfo {
  std::string name;
  std::string description;
};

std::vector<PortInfo> ListSerialPorts();

// 8N1 without flow control, and for this process alone. Both throw Error.
std::unique_ptr<Port> OpenSerialPort(const std::string& name, int baud);
// For Klipper's port, which libserialport refuses.
std::unique_ptr<Port> OpenPseudoTerminal(const std::string& name);

}  // namespace vatplan
