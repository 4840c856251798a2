#include "core/masks/method.h"

#include <array>

#include "core/base/lookup.h"
#include "core/masks/blend_methods.h"
#include "core/masks/cure_through_method.h"
#include "core/masks/dose_method.h"
#include "core/masks/plain_methods.h"

namespace vatplan {

std::span<const MaskMethod> MaskMethods() {
  static constexpr std::array<MaskMethod, 6> kMethods = {{
      {"binary", "white where a pixel's centre is inside the part", 0.1, SolveBinary},
      {"coverage", "anti-aliased: light in proportion to the area inside", 0.15, SolveCoverage},
      {"dose", "solved against blur and cure-through together", 0.85, SolveDose},
      {"lp1", "Zhou's pixel blending: the widest gap in each layer", 0.95, SolveLp1, 2},
      {"lp2", "Zhou's second stage: that gap, and the greatest separation", 0.97, SolveLp2, 2},
      {"cure-through", "Pritchard's exact correction along Z, which ignores blur", 0.6,
       SolveCureThrough, 2},
  }};
  return kMethods;
}

const MaskMethod& FindMaskMethod(std::string_view name) {
  return FindByName(MaskMethods(), name, "method");
}

}  // namespace vatplan
