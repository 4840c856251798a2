#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/plan/settings.h"

namespace vatplan {

enum class SettingGroup { kPlacement, kPrinter, kResin, kProcess };

// The processes that a setting matters to, as bits.
enum ProcessSet : uint8_t {
  kLayered = 1,
  kContinuous = 2,
  kLaser = 4,
  kMasked = kLayered | kContinuous,
  kStepped = kLayered | kLaser,
  kAnyProcess = kLayered | kContinuous | kLaser,
};

inline ProcessSet ProcessOf(const Printer& printer) {
  return printer.laser() ? kLaser : printer.continuous() ? kContinuous : kLayered;
}

// One number or several, a number that may be absent, a switch, or one of some choices.
using SettingField =
    std::variant<std::span<double>, std::span<int>, std::optional<double>*, bool*, std::string*>;

// The one declaration of a setting, from which its flag, its key in files, its checks and its
// widget all come.
struct SettingSpec {
  SettingGroup group;
  std::string_view key;
  std::string_view flag;
  std::string_view label;
  std::string_view unit = "";
  double least = 0;
  double most = 0;
  std::vector<std::string> choices = {};
  bool required = false;  // in a profile
  bool advanced = false;  // in the planner
  std::string_view help;
  SettingField (*field)(Settings&);
  ProcessSet processes = kAnyProcess;
  // The first version of the file formats that has this key.
  int since_version = 1;
  // For a number that may be absent: the value in force. Without this, absent is unlimited.
  double (*in_force)(const Settings&) = nullptr;
  // If it is only for some methods, how their names start.
  std::string_view methods = "";
  // For a figure that may be known only roughly.
  FigureRange& (*range)(Settings&) = nullptr;

  bool AppliesTo(const Printer& printer) const { return processes & ProcessOf(printer); }
};

std::span<const SettingSpec> SettingSpecs();

// Another way to give a setting, in the terms of Pritchard et al. It is never stored. Apply them
// after the settings, and in this order.
struct SettingAlias {
  std::string_view flag;
  std::string_view label;
  std::string_view unit;
  std::string_view help;
  double& (*stored)(Settings&);
  // Its value over the stored one.
  double (*factor)(const Settings&);

  // The stored figure is then exact.
  void Set(double value, Settings& settings) const;
};

std::span<const SettingAlias> SettingAliases();

// Reads a value as typed on the command line: "4", "1920x1080", "90,0,0", "yes", "auto". One number
// stands for all of a pair. A figure is exact unless it comes as "low..high" or
// "low..typical..high". Throws Error if the text has the wrong form; limits are not checked.
void ParseSetting(const SettingSpec& spec, std::string_view text, Settings& settings);
// The figure's range, or null if it is exact.
const FigureRange* RangeOf(const SettingSpec& spec, Settings& settings);
// A blur that is only roughly known is known in pixels, so it follows a change of their pitch.
void FollowPitch(const std::array<double, 2>& old_pitch_um, Printer& printer);

// The inverse of ParseSetting.
std::string FormatSetting(const SettingSpec& spec, Settings settings);
// Such as "0.1 to 10 mm" or "landscape, portrait"; empty for a switch.
std::string DescribeRange(const SettingSpec& spec);

// Throws Error if the value is out of range. The message does not name the setting.
void CheckSetting(const SettingSpec& spec, Settings settings);
// Checks each setting, and those that depend on each other.
void CheckSettings(const Settings& settings);

}  // namespace vatplan
