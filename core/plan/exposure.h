#pragma once

#include <vector>

#include "core/plan/settings.h"

namespace vatplan {

// The least exposure at which a white field cures through one layer or, in continuous printing,
// cures at all.
double BondingExposureS(const Settings& settings);

// As set, or else as suggested.
double NormalExposureS(const Settings& settings);
double HatchUm(const Settings& settings);
double BeamOffsetUm(const Settings& settings);
double BottomExposureS(const Settings& settings);
double SpeedMmH(const Settings& settings);
double ScanExposureMjCm2(const Settings& settings);

// How many of the first layers get more than the normal exposure.
int OverexposedLayers(const Process& process);

// The exposure of each layer.
std::vector<double> ExposureSchedule(const Settings& settings, int layer_count);
// The same for a laser, in mJ/cm².
std::vector<double> ScanExposureSchedule(const Settings& settings, int layer_count);

// Whether a suggested exposure is the printer's usual one, because the dose is only guessed.
bool SuggestsUsualExposure(const Settings& settings);

// Throws Error if the exposures cannot print.
void CheckExposures(const Settings& given);
// About those that might not.
std::vector<std::string> ExposureWarnings(const Settings& settings);

}  // namespace vatplan
