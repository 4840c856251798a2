#pragma once

#include <string>
#include <vector>

#include "bridge/devices/clock.h"

namespace vatplan {

// Runs a program, without a shell, and returns the picture that it writes to its standard output.
// The light is on meanwhile, so it waits only through the clock. Throws Error.
std::string RunCaptureCommand(const std::vector<std::string>& command, Clock& clock,
                              const Watch& watch);

}  // namespace vatplan
