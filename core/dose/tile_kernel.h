#pragma once

#include "core/dose/error_sample.h"

// The vectorised steps of ErrorSample. A layer of a tile is DesignTile::kRows segments.

namespace vatplan {

// `light` is the tile's first pixel, among rows that are `stride` apart.
void BlurTile(const float* light, int stride, const Taps& across, const Taps& down,
              float* blurred) noexcept;

// `own` has the doses of the tile's layers, and of at least one after them.
int CountWrongInTile(const CureModel& printer, std::span<const float> own,
                     const DesignTile& tile) noexcept;

}  // namespace vatplan
