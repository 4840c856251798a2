#include "core/blend/row_kernel.h"

#include <algorithm>
#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/blend/row_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kWindowLanes>;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(Tag()));

HWY_INLINE hn::Vec<Tag> Limited(hn::Vec<Tag> value) noexcept {
  return hn::Min(hn::Max(value, hn::Zero(Tag())), hn::Set(Tag(), 1.0f));
}

// The usual sizes are known while compiling, which unrolls their loops. 0 is any other.
template <int kLines>
HWY_INLINE float Light(KernelRow row, int any_lines, const float* pixels) noexcept {
  const Tag tag;
  const int lines = kLines > 0 ? kLines : any_lines;
  const int stride = WindowStride(lines);
  std::array<float, kWindowLanes> sums;
  for (int lane = 0; lane < kWindowLanes; lane += kLanes) {
    auto sum = hn::Zero(tag);
    HWY_UNROLL(7)
    for (int line = 0; line < lines; ++line) {
      for (int i = lane; i < stride; i += kWindowLanes) {
        sum = sum + Limited(hn::LoadU(tag, pixels + row.window[line] + i)) *
                        hn::LoadU(tag, row.weights + line * stride + i);
      }
    }
    hn::StoreU(sum, tag, &sums[lane]);
  }
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

template <int kLines>
HWY_INLINE void Spread(KernelRow row, int any_lines, float amount, float* pixels) noexcept {
  const Tag tag;
  const int lines = kLines > 0 ? kLines : any_lines;
  const int stride = WindowStride(lines);
  HWY_UNROLL(7)
  for (int line = 0; line < lines; ++line) {
    float* first = pixels + row.window[line];
    for (int i = 0; i < stride; i += kLanes) {
      hn::StoreU(hn::LoadU(tag, first + i) +
                     hn::Set(tag, amount) * hn::LoadU(tag, row.weights + line * stride + i),
                 tag, first + i);
    }
  }
}

template <int kLines>
void LightAll(std::span<const KernelRow> rows, int lines, const float* pixels,
              float* lights) noexcept {
  for (const KernelRow& row : rows) *lights++ = Light<kLines>(row, lines, pixels);
}

template <int kLines>
void SweepAll(std::span<WorkingRow> rows, int lines, SharedVariable& threshold_out,
              SharedVariable& margin_out, float* pixels) noexcept {
  constexpr size_t kAhead = 6;
  SharedVariable threshold = threshold_out;
  SharedVariable margin = margin_out;
  for (size_t i = 0; i < rows.size(); ++i) {
    __builtin_prefetch(rows[std::min(i + kAhead, rows.size() - 1)].row.window);
    WorkingRow& row = rows[i];
    const float missing = margin.value - row.relief -
                          row.sign * (Light<kLines>(row.row, lines, pixels) - threshold.value);
    const float multiplier =
        std::min(std::max(row.multiplier + missing * row.step, 0.0f), row.limit);
    const float change = multiplier - std::exchange(row.multiplier, multiplier);
    row.recent += multiplier;
    Spread<kLines>(row.row, lines, row.sign * change, pixels);
    threshold.value -= threshold.step * row.sign * change;
    margin.value -= margin.step * change;
  }
  threshold_out = threshold;
  margin_out = margin;
}

void Lights(std::span<const KernelRow> rows, int lines, const float* pixels, float* lights) {
  (lines == 5 ? LightAll<5> : lines == 7 ? LightAll<7> : LightAll<0>)(rows, lines, pixels, lights);
}

void SpreadOne(KernelRow row, int lines, float amount, float* pixels) {
  Spread<0>(row, lines, amount, pixels);
}

void Sweep(std::span<WorkingRow> rows, int lines, SharedVariable& threshold, SharedVariable& margin,
           float* pixels) {
  (lines == 5   ? SweepAll<5>
   : lines == 7 ? SweepAll<7>
                : SweepAll<0>)(rows, lines, threshold, margin, pixels);
}

void Recentre(std::span<const int> chunks, float times, float* centres, float* pixels) {
  const Tag tag;
  for (const int chunk : chunks) {
    for (int i = chunk; i < chunk + kWindowLanes; i += kLanes) {
      const auto value = hn::LoadU(tag, pixels + i);
      const auto centre = hn::LoadU(tag, centres + i);
      auto step = hn::Set(tag, times) * (Limited(value) - centre);
      // A centre that dies away would end in the slow subnormal numbers.
      step = hn::IfThenElseZero(hn::Abs(step) > hn::Set(tag, 1e-9f), step);
      hn::StoreU(centre + step, tag, centres + i);
      hn::StoreU(value + step, tag, pixels + i);
    }
  }
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(Lights);
HWY_EXPORT(SpreadOne);
HWY_EXPORT(Sweep);
HWY_EXPORT(Recentre);

void LightRows(std::span<const KernelRow> rows, int lines, const float* pixels,
               float* lights) noexcept {
  HWY_DYNAMIC_DISPATCH(Lights)(rows, lines, pixels, lights);
}

void SpreadRow(KernelRow row, int lines, float amount, float* pixels) noexcept {
  HWY_DYNAMIC_DISPATCH(SpreadOne)(row, lines, amount, pixels);
}

void SweepRows(std::span<WorkingRow> rows, int lines, SharedVariable& threshold,
               SharedVariable& margin, float* pixels) noexcept {
  HWY_DYNAMIC_DISPATCH(Sweep)(rows, lines, threshold, margin, pixels);
}

void MoveCentres(std::span<const int> chunks, float times, float* centres, float* pixels) noexcept {
  HWY_DYNAMIC_DISPATCH(Recentre)(chunks, times, centres, pixels);
}

}  // namespace vatplan
#endif
