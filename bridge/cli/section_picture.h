#pragma once

#include <span>

#include "bridge/cli/arguments.h"
#include "core/base/image.h"
#include "core/plan/plan.h"

namespace vatplan {

// A section of the plan's model and its predicted cure, with square picture pixels. Plans of one
// model with the same settings give pictures of one size.
Image<Rgb> SectionPicture(const Plan& plan, const PictureArguments& arguments);

// Left to right. The pictures must be of one height.
Image<Rgb> SideBySide(std::span<const Image<Rgb>> pictures);

}  // namespace vatplan
