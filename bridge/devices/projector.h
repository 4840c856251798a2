#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bridge/devices/link.h"
#include "bridge/devices/machine.h"

namespace vatplan {

// One make's serial commands. What it lacks, or what is not known, is empty.
struct ProjectorMake {
  std::string_view name;
  int baud;
  // A lamp.
  std::string_view power_on = "";
  std::string_view power_off = "";
  std::string_view power_query = "";
  std::string_view says_on = "";
  std::string_view says_off = "";
  // An LED, or the lamp's blanking.
  std::string_view light_on = "";
  std::string_view light_off = "";
  // Followed by 0 to 1023, and CR LF.
  std::string_view brightness = "";
  std::string_view start_dark = "";
  std::string_view acknowledgement = "";
  std::vector<std::string_view> refusals = {};
  // Starts a message that comes unasked.
  std::string_view unasked = "";

  bool has_lamp() const { return !power_on.empty(); }
};

std::span<const ProjectorMake> ProjectorMakes();
const ProjectorMake& FindProjectorMake(std::string_view name);

// A projector or a UV engine on a serial port. Calls throw DeviceFault.
class Projector {
 public:
  // Checks that it answers, and darkens it.
  Projector(Link link, Machine::Projector settings);

  bool has_lamp() const { return make_.has_lamp(); }
  bool has_switch() const { return !make_.light_off.empty(); }

  // Starts a lamp and lets it warm up, or sets an LED's brightness.
  void PowerUp(const Watch& watch);
  void PowerDown();
  // Returns when the command went out. `meanwhile` runs as soon as it has.
  double Switch(bool on, const std::function<void()>& meanwhile = {});
  void Poll() { link_.Read(link_.After(0)); }

 private:
  double Command(std::string_view bytes, const std::function<void()>& meanwhile = {});
  // The index of the first of `wanted` that it says in time.
  std::optional<size_t> Listen(const std::vector<std::string_view>& wanted, double patience_s);
  std::optional<bool> IsPowered();

  Link link_;
  Machine::Projector settings_;
  const ProjectorMake& make_;
  bool powered_ = false;
};

}  // namespace vatplan
