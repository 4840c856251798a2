#pragma once

#include "core/base/run_image.h"
#include "core/geometry/section.h"

namespace vatplan {

// Finds the first sample whose centre is at or after a position.
class SampleFinder {
 public:
  explicit SampleFinder(const SampleAxis& axis)
      : start_(axis.start), per_unit_(1 / axis.step), count_(axis.count) {}

  int operator()(double position) const noexcept {
    const double index = std::clamp((position - start_) * per_unit_ - 0.5, 0.0, count_);
    const int whole = static_cast<int>(index);
    return whole + (whole < index ? 1 : 0);
  }

 private:
  double start_;
  double per_unit_;
  double count_;
};

struct PointRaster {
  GreyImage inside;  // 255 at the samples inside the section
  // Rows that cross a gap in the outline. Each is filled no further than its last edge.
  int open_rows = 0;
};

// Tests the centre of each sample. Both steps must be positive.
PointRaster RasterisePoints(const Section& section, const SampleAxis& columns,
                            const SampleAxis& rows);

}  // namespace vatplan
