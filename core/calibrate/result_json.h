#pragma once

#include "core/calibrate/step.h"

namespace vatplan {

std::string CalibrationJson(const CalibrationStep& step, const Calibration& result);

// A posterior's readings, predictions and profiles as one small file, for sending to the project.
// It has no names, notes or geometry of the user's own. Throws Error for a step without a
// posterior.
std::string SharedResultJson(const CalibrationStep& step, const Calibration& result);

}  // namespace vatplan
