#pragma once

#include "core/base/run_image.h"
#include "core/geometry/section.h"

namespace vatplan {

struct PointRaster {
  GreyImage inside;  // 255 at the samples inside the section
  // Rows that cross a gap in the outline. Each is filled no further than its last edge.
  int open_rows = 0;
};

// Tests the centre of each sample. Both steps must be positive.
PointRaster RasterisePoints(const Section& section, const SampleAxis& columns,
                            const SampleAxis& rows);

}  // namespace vatplan
