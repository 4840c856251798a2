#pragma once

#include <span>

#include "core/dose/colours.h"
#include "core/plan/plan.h"
#include "core/plan/scenarios.h"

namespace vatplan {

struct SectionChoice {
  Shading shading = Shading::kCure;
  std::optional<int> layer = std::nullopt;  // or else an upright section
  Strength strength = Strength::kTypical;
};

// A section of the plan's model and its predicted cure, with square picture pixels. Plans of one
// model with the same settings give pictures of one size.
Image<Rgb> SectionPicture(const Plan& plan, const SectionChoice& choice);

// Left to right. The pictures must be of one height.
Image<Rgb> SideBySide(std::span<const Image<Rgb>> pictures);

}  // namespace vatplan
