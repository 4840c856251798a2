#pragma once

#include <array>
#include <string_view>

#include "core/scan/scan_line.h"

namespace vatplan {

inline constexpr std::array<std::string_view, 3> kScanOrders = {"fast", "ants", "none"};

// Times a layer's lines within the mirrors' limits, from rest at the plate's origin to rest. A line
// runs at the scan speed, or slower for a tight curve or where full power is not enough. Throws
// Error if a turn leaves the field.
ScanPath TimePasses(std::vector<ScanPass> passes, const Printer& printer, std::string_view order);

// What to tell a laser that follows its command late: the same motion, with the power earlier.
ScanPath WithPowerAdvanced(const ScanPath& path, double delay_s);

}  // namespace vatplan
