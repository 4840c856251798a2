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

// The printer and the resin named "generic".
Settings DefaultSettings();

}  // namespace vatplan
