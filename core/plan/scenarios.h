#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "core/plan/settings.h"

// The printers that settings with ranges stand for.

namespace vatplan {

// What an exposure that prints well is taken to do. docs/uncertainty.md gives the evidence.
inline constexpr std::array kCuredLayers = {1.8, 4.5};
inline constexpr std::array kWorkingDoses = {2.0, 8.0};

enum class Figure { kDose, kDp, kBlur, kGamma, kRetention };
inline constexpr std::array<std::string_view, 5> kFigureKeys = {"dose", "dp", "blur", "gamma",
                                                                "retention"};

// By Figure, where one printer stands in each range: from 0 at its low end, through 0.5 at its
// typical value, to 1.
using Standing = std::array<double, kFigureKeys.size()>;

enum class Strength { kWeakest, kTypical, kStrongest };
inline constexpr std::array<std::string_view, 3> kStrengthNames = {"weakest", "typical",
                                                                   "strongest"};

// Whether the figure has a range, and matters to this printer.
bool IsUncertain(const Settings& settings, Figure figure);
bool IsExact(const Settings& settings);

// Whether the resin's `learned` is about this printer.
bool WasTestedOn(const Settings& settings);
// Whether it also has a posterior. The printers below then come from that.
bool HasPosterior(const Settings& settings);

// Whether the irradiance and Ec say less about the dose than an exposure that prints well does.
// The dose then follows from that: it is taken to cure 1.8 to 4.5 layers, at 2 to 8 times Ec.
bool DoseIsGuessed(const Settings& settings);

// One of the printers, with exact figures and the same exposures. Exact settings stay as they are.
Settings ExactAt(const Settings& settings, const Standing& standing);
Settings ExactAt(const Settings& settings, Strength strength);

// Where a printer with these figures stands in the ranges. The dose is per second.
Standing StandingOf(const Settings& settings, const Learned::ByFigure& figures);

struct WeightedSettings {
  Settings settings;
  double weight;
};
// The few that a plan is solved for, from weak to strong.
std::vector<WeightedSettings> PlanningScenarios(const Settings& settings);
// For a solver that can follow only one.
Settings CautiousScenario(const Settings& settings);

// Printers that are spread evenly over the ranges, and are the same every time.
std::vector<Settings> DrawPrinters(const Settings& settings, int count);

}  // namespace vatplan
