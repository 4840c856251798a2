#pragma once

#include <cstdint>

#include "core/base/run_image.h"
#include "core/geometry/solid.h"
#include "core/optics/printer.h"

namespace vatplan {

// For each pixel of a layer, how much of each of its quarters should cure, from 0 to 255, a byte
// each: top left lowest, then top right, bottom left and bottom right.
using CureTarget = RunImage<uint32_t>;
constexpr uint32_t kFullTarget = 0xFFFFFFFF;

inline float MeanShare(uint32_t target) noexcept {
  const uint32_t pairs = (target & 0x00FF00FF) + (target >> 8 & 0x00FF00FF);
  return static_cast<float>((pairs & 0xFFFF) + (pairs >> 16)) * (1.0f / (4 * 255));
}

// `cells_across` is 2, or 1 to give all four quarters the whole pixel's share.
//
// A layer can only cure from its lit side down. Under a face that looks at the platform, that can
// follow the design exactly. Over a face that looks at the light it cannot, and the least error
// comes from curing the whole thickness where the design fills more than half, and none elsewhere.
//
// In continuous printing the dose has no steps. A cell is then centred on its layer's far side, and
// its target is the plain share of it that is solid.
CureTarget MakeCureTarget(const Solid& design, int layer, const Panel& panel, int cells_across,
                          bool continuous = false);

}  // namespace vatplan
