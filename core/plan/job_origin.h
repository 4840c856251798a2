#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "core/plan/settings.h"

namespace vatplan {

// What a printer does around one exposure. Lifting and returning each have two stages.
struct LayerMotion {
  enum Field {
    kLiftMm,
    kLiftMmMin,
    kLift2Mm,
    kLift2MmMin,
    kRetractMm,
    kRetractMmMin,
    kRetract2Mm,
    kRetract2MmMin,
    kLightOffS,  // the least time between exposures, moves included
    kWaitBeforeLiftS,
    kWaitAfterLiftS,
    kRestS,
    kPower,  // 0 to 255
    kPause,
    kPauseMm,
    kFields,
  };

  double& operator[](Field field) { return values[field]; }
  double operator[](Field field) const { return values[field]; }
  bool operator==(const LayerMotion&) const = default;

  std::array<double, kFields> values = {};
};

struct JobMotion {
  LayerMotion bottom;
  LayerMotion normal;
  std::vector<LayerMotion> layers;
  // Whether the printer follows the layers' own values, and not the two above.
  bool by_layer = false;

  bool operator==(const JobMotion&) const = default;
};

// All of another slicer's job but its masks, so that it can be written back as it came.
struct JobOrigin {
  std::string format;
  Settings settings;
  std::vector<double> exposures_s = {};  // empty if the file has none
  bool has_pitch = true;
  JobMotion motion = {};  // without layers if the file has none
  // The parts that Vatplan does not change, under names that the format gives them.
  std::map<std::string, std::string> kept = {};

  bool operator==(const JobOrigin&) const = default;
};

}  // namespace vatplan
