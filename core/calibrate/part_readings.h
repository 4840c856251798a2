#pragma once

#include "core/calibrate/evidence.h"

// Learning from any part that was printed from a saved plan.

namespace vatplan {

struct PartReading {
  enum Kind { kDistance, kClosed, kOpen, kMissing, kPresent };
  static constexpr std::array<std::string_view, 5> kKindNames = {"distance", "closed", "open",
                                                                 "missing", "present"};
  static constexpr size_t kMost = 40;

  Kind kind = kDistance;
  // On faces of the model, in its own coordinates. Only a distance has a second. A hole's or a
  // gap's point is on its wall, and a pin's or a wall's on its side.
  std::array<Vec3, 2> points_mm = {};
  double measured_mm = 0;

  bool operator==(const PartReading&) const = default;
};

std::string PartReadingsCsv(std::span<const PartReading> readings);
std::vector<PartReading> ReadPartReadings(std::string_view bytes);

// Throws Error unless readings of this plan's print can be taken in.
void CheckLearnsFrom(const Plan& printed);
// The size of what is read, as it was designed. Throws Error if the points mark no such thing.
double DesignedMm(const Plan& printed, const PartReading& reading);

// What the model expects of a reading. The settings hold the profiles, and must last.
Evidence PartEvidence(const Plan& printed, const PartReading& reading, const Settings& known,
                      const Prior& prior);

// Adds the readings to what the profiles know. One that they have taken in before is skipped.
Calibration FitPartReadings(const Plan& printed, std::span<const PartReading> readings,
                            const Settings& given, Execution& execution);

}  // namespace vatplan
