#include "core/scan/pattern.h"

#include <array>

#include "core/base/lookup.h"
#include "core/scan/plain_patterns.h"

namespace vatplan {

std::span<const ScanPattern> ScanPatterns() {
  static constexpr std::array<ScanPattern, 2> kPatterns = {{
      {"hatch", "the outline, filled with lines along X and Y in turn", DrawHatched},
      {"outline", "the outline alone, which leaves the inside liquid", DrawOutlined},
  }};
  return kPatterns;
}

const ScanPattern& FindScanPattern(std::string_view name) {
  return FindByName(ScanPatterns(), name, "pattern");
}

}  // namespace vatplan
