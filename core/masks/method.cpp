#include "core/masks/method.h"

#include <array>

#include "core/base/lookup.h"
#include "core/masks/dose_method.h"
#include "core/masks/plain_methods.h"

namespace vatplan {

std::span<const MaskMethod> MaskMethods() {
  static constexpr std::array<MaskMethod, 3> kMethods = {{
      {"binary", "white where a pixel's centre is inside the part", 0.1, SolveBinary},
      {"coverage", "anti-aliased: light in proportion to the area inside", 0.15, SolveCoverage},
      {"dose", "solved against blur and cure-through together", 0.85, SolveDose},
  }};
  return kMethods;
}

const MaskMethod& FindMaskMethod(std::string_view name) {
  return FindByName(MaskMethods(), name, "method");
}

}  // namespace vatplan
