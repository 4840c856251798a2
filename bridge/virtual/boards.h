#pragma once

#include <memory>

#include "bridge/virtual/emulator.h"
#include "bridge/virtual/mechanics.h"

namespace vatplan {

// The machine's make of projector, answering from the same table as its driver.
std::unique_ptr<Emulator> EmulateProjector(Mechanics& mechanics);
// The reference firmware's own logic, on an emulated board.
std::unique_ptr<Emulator> EmulateReferenceBoard(Mechanics& mechanics, bool has_laser);

}  // namespace vatplan
