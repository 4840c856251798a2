#pragma once

#include "core/base/run_image.h"
#include "core/geometry/section.h"

namespace vatplan {

// The share of each cell's area that is inside the section, from 0 to 255. The area is exact,
// also where shells overlap, except in cells where two edges cross.
GreyImage RasteriseCoverage(const Section& section, const SampleAxis& columns,
                            const SampleAxis& rows);

}  // namespace vatplan
