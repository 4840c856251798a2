#pragma once

#include "core/dose/block_spans.h"

// The vectorised steps between a block's spans, bits and pixels.

namespace vatplan {

// Sets the pixels that are neither empty nor full. It spoils the others.
void PaintPartSamples(SampleSpans spans, uint32_t full, SamplePlane::Values& values) noexcept;

// Takes the empty and the full pixels from the occupancy.
void CopySamples(const SamplePlane::Values& values, const Occupancy& occupancy, uint32_t full,
                 const Strip& strip, uint32_t* out, ptrdiff_t stride) noexcept;

// For each row of a frame, the pixels whose grey differs from the one to their left. The byte
// before each row must exist.
void FindChanges(const uint8_t* greys, ptrdiff_t stride, BitPlane& changes) noexcept;

}  // namespace vatplan
