#pragma once

#include "core/calibrate/part_readings.h"
#include "web/state/reading_form.h"

namespace vatplan {

// The readings that have been given so far. A print takes an hour, so they outlast the page.
struct CalibrationDrafts {
  std::string Text() const;
  // Throws Error.
  static CalibrationDrafts FromText(std::string_view text);

  std::string step = "gauge";
  // By step.
  std::map<std::string, ReadingForm> forms;
  // The name of the model that these are of.
  std::string part;
  std::vector<PartReading> part_readings;
};

}  // namespace vatplan
