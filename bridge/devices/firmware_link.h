#pragma once

#include <optional>
#include <span>

#include "bridge/devices/link.h"
#include "bridge/firmware/protocol.h"

namespace vatplan {

// The host's end of the reference firmware's protocol. Calls throw DeviceFault.
class FirmwareLink {
 public:
  // Waits for the board to start, and leaves the laser dark.
  explicit FirmwareLink(Link link);

  Link& link() { return link_; }

  // Sends the frame again until it is answered. The firmware obeys it only once.
  galvo::Status Exchange(galvo::Command command, std::span<const galvo::Move> moves = {});
  // The photoresistor's RC time, or nothing if it is too dark to read within a second.
  std::optional<double> MeasureUs(const Watch& watch);

 private:
  std::optional<galvo::Status> Try(galvo::Command command, std::span<const galvo::Move> moves,
                                   int tries);

  Link link_;
  galvo::FrameReader reader_;
  uint8_t sequence_ = 0;
};

}  // namespace vatplan
