#pragma once

#include <string>
#include <string_view>

#include "core/dose/scan_model.h"

// A scan path as a .vatplan file stores it; docs/formats.md has the layout.

namespace vatplan {

std::string EncodeScan(const ScanPath& path);
// Throws Error if the bytes are damaged or a move leaves the printer's field.
ScanPath DecodeScan(std::string_view bytes, const Printer& printer);

// A byte for each move.
std::string EncodeFeatures(const ScanPath& path);
void DecodeFeatures(std::string_view bytes, ScanPath& path);

}  // namespace vatplan
