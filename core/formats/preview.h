#pragma once

#include "core/base/image.h"
#include "core/plan/plan.h"

namespace vatplan {

// The job as its masks stack up, seen from the front and above, for a printer's screen.
Image<Rgb> PreviewOf(const Plan& plan, int width, int height);

// Five, six and five bits.
inline uint16_t PackColour(Rgb colour) {
  return static_cast<uint16_t>(colour.red >> 3 << 11 | colour.green >> 2 << 5 | colour.blue >> 3);
}

}  // namespace vatplan
