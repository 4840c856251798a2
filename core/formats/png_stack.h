#pragma once

#include <map>
#include <string_view>

#include "core/formats/zip.h"
#include "core/plan/plan.h"

// Layers as PNG files in a zip archive.

namespace vatplan {

constexpr uint64_t kMostPngBytes = uint64_t{1} << 28;

// Adds the masks as <prefix>00000.png and so on.
void AddPngLayers(const Plan& plan, std::string_view prefix, ZipWriter& zip, Execution& execution);

// Reads the PNGs whose names start with `prefix` and end in a number, in that number's order. Sets
// the plan's masks and its printer's pixels.
void ReadPngLayers(const ZipReader& zip, std::string_view prefix, Plan& plan, Execution& execution);

// Their names. With `bare`, only those that are nothing but the number.
std::vector<std::string> NumberedPngs(const ZipReader& zip, std::string_view prefix,
                                      bool bare = false);
// Each must have the panel's size. In a `packed` one, a pixel's three colours are three greys.
std::vector<GreyImage> ReadPngMasks(const ZipReader& zip, std::span<const std::string> names,
                                    const Panel& panel, bool packed, Execution& execution);

// An archive's other files, such as previews and settings, go with the job.
void KeepOtherEntries(const ZipReader& zip, std::span<const std::string> layers, JobOrigin& origin);
// By name, if the job came in this format.
std::map<std::string, std::string> KeptEntries(const Plan& plan, std::string_view format);

// An archive of no known kind. Its exposures and layer height come from a print_settings.json, if
// it has one.
Plan ReadPngStack(const ZipReader& zip, Execution& execution);
// With the names and the other files of the stack that it came from, if they still fit it.
void WritePngStack(const Plan& plan, ZipWriter& zip, Execution& execution);
bool KeepsStackFiles(const Plan& plan);

}  // namespace vatplan
