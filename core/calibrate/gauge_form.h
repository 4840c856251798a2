#pragma once

#include <map>

#include "core/calibrate/gauge.h"

namespace vatplan {

// A gauge's readings, and what it was made for.
struct GaugeForm {
  GaugeSetup setup;
  // By the probe's name, in millimetres or as a count. Those that were left empty are absent.
  std::map<std::string, double> readings = {};

  bool operator==(const GaugeForm&) const = default;
};

// The rows that record the setup start their second cell with this.
inline constexpr std::string_view kGaugeRecordWords = "Leave as it is";

std::string GaugeFormCsv(const GaugeForm& form);
// A table that does not say what its gauge was made for takes that from the settings, with a note.
GaugeForm ReadGaugeForm(std::string_view bytes, const Settings& settings,
                        std::vector<std::string>& notes);

// The posterior from the readings alone: what the resin had learned before is replaced.
Calibration FitGaugeForm(const GaugeForm& form, const Settings& given, Execution& execution);

}  // namespace vatplan
