#pragma once

#include <vector>

#include "core/plan/settings.h"

namespace vatplan {

// The least exposure at which a white field cures through one layer.
double BondingExposureS(const Settings& settings);

// As set, or else as suggested.
double NormalExposureS(const Settings& settings);
double BottomExposureS(const Settings& settings);

// How many of the first layers get more than the normal exposure.
int OverexposedLayers(const Process& process);

// The exposure of each layer.
std::vector<double> ExposureSchedule(const Settings& settings, int layer_count);

// Throws Error if the exposures cannot print.
void CheckExposures(const Settings& settings);

}  // namespace vatplan
