#pragma once

#include <cstdint>

#include "core/base/row_sum.h"
#include "core/base/run_image.h"

namespace vatplan {

// Gathers rows of samples into a row of pixels, each pixel holding its samples side by side in one
// word: `kAcross` samples for each row of samples, `kBits` bits each.
template <int kAcross, int kBits>
class PixelPacker {
 public:
  explicit PixelPacker(int width_px) : sum_(width_px + 1) {}

  // In the pixel row's row of samples `row`, the value changes by `step` from sample x on.
  void AddStep(int row, int x, int step) noexcept {
    uint32_t from_x = 0;
    uint32_t before_x = 0;
    for (int i = 0; i < kAcross; ++i) {
      (i < x % kAcross ? before_x : from_x) += static_cast<uint32_t>(step)
                                               << ((row * kAcross + i) * kBits);
    }
    sum_.AddStep(x / kAcross, from_x);
    if (before_x != 0) sum_.AddStep(x / kAcross + 1, before_x);
  }

  void EmitRow(int y, RunImage<uint32_t>& image) {
    image.BeginRow(y);
    sum_.Drain([&](int x, uint32_t packed) { image.SetFrom(x, packed); });
  }

 private:
  RowSum<uint32_t> sum_;
};

}  // namespace vatplan
