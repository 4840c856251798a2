#pragma once

#include <functional>

#include "core/calibrate/prior.h"
#include "core/calibrate/step.h"

// Fitting the posterior to readings of a print, whichever print that is.

namespace vatplan {

// What one printer would show, with the standard deviation of the reading and the model together.
struct Expectation {
  double value;
  double error;
};

// One reading.
struct Evidence {
  enum Kind {
    kLengthUm,
    kCount,
    kYesOrNo,  // 1 or 0, and what is expected is the chance of a 1
  };

  std::string name;
  Kind kind;
  double value;
  // Over how wide a stretch a slip might land.
  double slip_range;
  std::function<Expectation(const Unknowns&)> expect;
};

// Of a caliper's reading, with the roughness of the faces.
constexpr double kCaliperErrorUm = 15;

// Every reading may be a slip, so none can pull the fit far by itself.
double LogLikelihood(std::span<const Evidence> evidence, const Unknowns& unknowns) noexcept;

// The settings, with ranges in place of their figures if all of those are exact. It adds notes.
Settings WithRoomToLearn(Settings settings, std::vector<std::string>& notes);

// Gives the settings' profiles the posterior, and names the readings that do not fit. Their
// exposure and layers are those of the print. Throws Error if most readings fit no printer.
Calibration FitEvidence(const Settings& settings, const Prior& prior,
                        std::span<const Evidence> evidence, int particles, Execution& execution);

}  // namespace vatplan
