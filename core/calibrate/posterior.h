#pragma once

#include "core/calibrate/prior.h"
#include "core/calibrate/step.h"

namespace vatplan {

// Puts samples of the posterior into the result's profiles, as ranges and standings, and adds a
// finding for each figure, with its interval before and after.
void KeepPosterior(const Prior& prior, std::span<const Unknowns> samples, Calibration& result);

}  // namespace vatplan
