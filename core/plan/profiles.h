#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/plan/settings.h"

// Printer and resin profiles: versioned JSON, with one key for each setting of the group.

namespace vatplan {

constexpr size_t kMostProfileBytes = size_t{1} << 20;

Printer ReadPrinter(std::string_view bytes);
Resin ReadResin(std::string_view bytes);
std::string PrinterText(const Printer& printer);
std::string ResinText(const Resin& resin);

// Reads a profile of either kind into its place in the settings.
void ReadProfile(std::string_view bytes, Settings& settings);

// Starting points; each one's `source` says where its figures come from.
std::span<const Printer> BuiltInPrinters();
std::span<const Resin> BuiltInResins();

// A printer and a resin with round figures, all of them exact.
Settings DefaultSettings();
// The built-in printer and resin named "generic", whose figures have ranges. The command line and
// the planner start from these.
Settings StartingSettings();
// For another slicer's job, which says nothing of its light or its resin: gives it the ranges of a
// built-in printer with its panel, or of the generic one.
void AssumeUnknownLight(Settings& settings);

}  // namespace vatplan
