#include "core/dose/gel_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/gel_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

// Taps are taken this many at a time, and the last lot is filled up with zeros.
constexpr int kTapsAtOnce = 8;

std::vector<float> FilledWeights(const Taps& taps) {
  std::vector<float> weights = taps.weights;
  weights.resize((weights.size() + kTapsAtOnce - 1) / kTapsAtOnce * kTapsAtOnce);
  return weights;
}

// The sum of weights[tap] times the vector at place(tap).
template <typename Place>
HWY_INLINE Floats Weighed(std::span<const float> weights, const Place& place) noexcept {
  Floats sum = Splat(0);
  for (size_t first = 0; first < weights.size(); first += kTapsAtOnce) {
    HWY_UNROLL(8)
    for (int i = 0; i < kTapsAtOnce; ++i)
      sum = sum + Splat(weights[first + i]) * Get(place(first + i));
  }
  return sum;
}

// The last few rows of a mask, as light. Each flags the segments that its edges blur into: between
// those, a blurred row cannot change.
class LightRows {
 public:
  LightRows(int left, int segments, int count, int radius)
      : left_(left),
        radius_(radius),
        stride_((segments + 1) * kSegmentPx),
        words_(segments / 64 + 1),
        painted_(count),
        flags_(static_cast<size_t>(count) * words_) {
    lights_.GrowTo(count * stride_);
  }

  void Paint(int slot, GreyImage::Row runs, const GreyResponse& response) noexcept {
    float* light = &lights_[slot * stride_];
    uint64_t* flags = &flags_[slot * words_];
    std::fill_n(flags, words_, 0);
    const int radius = radius_;
    const auto [old_begin, old_end] = painted_[slot];
    const int begin = runs.empty() ? old_end : static_cast<int>(runs.front().start) - left_;
    const int end = runs.empty() ? old_end : static_cast<int>(runs.back().start) - left_;
    // Each stretch may run over by a vector, which the next one then covers.
    for (int x = old_begin; x < std::min(begin, old_end); x += LaneCount())
      Put(Splat(0), light + x);
    for (size_t i = 0; i < runs.size(); ++i) {
      int x = static_cast<int>(runs[i].start) - left_;
      const int stop = i + 1 < runs.size() ? static_cast<int>(runs[i + 1].start) - left_ : old_end;
      const auto flag = [&](unsigned at) noexcept {
        flags[at / kSegmentPx / 64] |= uint64_t{1} << (at / kSegmentPx % 64);
      };
      for (int at = x - radius; at < x + radius; at += kSegmentPx) flag(at);
      flag(x + radius);
      const Floats value = Splat(response.Light(runs[i].value));
      Put(value, light + x);
      for (x = (x + LaneCount()) & -LaneCount(); x < stop; x += LaneCount()) Put(value, light + x);
    }
    painted_[slot] = {begin, end};
  }

  const float* light(int slot) const noexcept { return &lights_[slot * stride_]; }

  void FlaggedByAny(std::vector<int>& segments) const {
    segments.clear();
    for (int word = 0; word < words_; ++word) {
      uint64_t bits = 0;
      for (size_t at = word; at < flags_.size(); at += words_) bits |= flags_[at];
      for (; bits != 0; bits &= bits - 1) segments.push_back(64 * word + __builtin_ctzll(bits));
    }
  }

 private:
  int left_;
  int radius_;
  ptrdiff_t stride_;
  int words_;
  SegmentFloats lights_;
  std::vector<std::array<int, 2>> painted_;
  std::vector<uint64_t> flags_;
};

void Threshold(const GreyImage& mask, const GreyResponse& response, const Taps& across,
               const Taps& down, const std::array<float, 2>& thresholds, const Box& panel,
               GreyImage& image) {
  const int reach = across.Radius() / kSegmentPx + 1;  // in segments
  const int margin = across.Radius();
  const Box bounds = mask.Bounds();
  const int left = bounds.x0 - 2 * reach * kSegmentPx;
  const int segment_count = bounds.width() / kSegmentPx + 4 * reach + 2;
  const int count = down.count();
  LightRows rows(left, segment_count, count, across.Radius());
  SegmentFloats blurred_down;
  blurred_down.GrowTo(segment_count * kSegmentPx);
  const std::vector<float> weights_x = FilledWeights(across);
  const std::vector<float> weights_y = FilledWeights(down);
  std::vector<const float*> lights(weights_y.size(), rows.light(0));
  std::vector<int> segments;
  image.Reserve(mask.run_count());
  for (int newest = bounds.y0; newest < bounds.y1 + count - 1; ++newest) {
    const int slot = (newest - bounds.y0) % count;
    rows.Paint(slot, mask.row(newest), response);
    const int y = newest - (down.first + count - 1);
    if (y < panel.y0 || y >= panel.y1) continue;
    for (int tap = 0, at = slot; tap < count; ++tap) {
      at = at + 1 == count ? 0 : at + 1;
      lights[tap] = rows.light(at);
    }
    rows.FlaggedByAny(segments);
    int done = 0;
    for (const int segment : segments) {
      const int end = (segment + 1) * kSegmentPx + margin;
      for (int x = std::max(done, segment * kSegmentPx - margin); x < end;
           x += LaneCount(), done = x) {
        Put(Weighed(weights_y, [&](size_t tap) noexcept { return lights[tap] + x; }),
            &blurred_down[x]);
      }
    }
    image.BeginRow(y);
    std::array<uint32_t, 2> before = {};  // whether the pixel to the left reaches each threshold
    for (const int segment : segments) {
      std::array<uint32_t, 2> reached = {};
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const float* first = &blurred_down[segment * kSegmentPx + lane + across.first];
        const Floats sum = Weighed(weights_x, [&](size_t tap) noexcept { return first + tap; });
        for (int i = 0; i < 2; ++i) reached[i] |= MaskBits(sum >= Splat(thresholds[i])) << lane;
      }
      uint32_t changes = 0;
      for (int i = 0; i < 2; ++i) {
        changes |= reached[i] ^ ((reached[i] << 1 & 0xFFFF) | before[i]);
        before[i] = reached[i] >> (kSegmentPx - 1);
      }
      for (; changes != 0; changes &= changes - 1) {
        const int lane = __builtin_ctz(changes);
        image.SetFrom(std::clamp(left + segment * kSegmentPx + lane, panel.x0, panel.x1),
                      static_cast<uint8_t>((reached[0] >> lane & 1) + (reached[1] >> lane & 1)));
      }
    }
  }
  image.ShrinkToFit();
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(Threshold);

GreyImage ThresholdBlurred(const GreyImage& mask, const GreyResponse& response, const Taps& across,
                           const Taps& down, const std::array<float, 2>& thresholds,
                           const Box& panel) {
  GreyImage image;
  if (mask.empty()) return image;
  HWY_DYNAMIC_DISPATCH(Threshold)(mask, response, across, down, thresholds, panel, image);
  return image;
}

}  // namespace vatplan
#endif
