// Separable filters over strips. Highway includes this once for each instruction set.
#if defined(VATPLAN_DOSE_FILTER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VATPLAN_DOSE_FILTER_INL_H
#undef VATPLAN_DOSE_FILTER_INL_H
#else
#define VATPLAN_DOSE_FILTER_INL_H
#endif

#include <hwy/highway.h>

#include "core/dose/block.h"
#include "core/optics/spot.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Every operation on these vectors is lane by lane and exactly rounded, so the results do not
// depend on the vector's width.
using FloatTag = hn::CappedTag<float, kSegmentPx>;
using WordTag = hn::Rebind<uint32_t, FloatTag>;
using IntTag = hn::Rebind<int32_t, FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Words = hn::Vec<WordTag>;

HWY_INLINE int LaneCount() noexcept { return static_cast<int>(hn::Lanes(FloatTag())); }

// V8 builds a vector constant anew at each use, in four instructions. A value that the compiler
// cannot see through stays in a register.
template <typename Lane>
HWY_INLINE Lane Unseen(Lane value) noexcept {
#if HWY_TARGET == HWY_WASM
  asm("" : "+r"(value));
#endif
  return value;
}

HWY_INLINE Floats Splat(float value) noexcept { return hn::Set(FloatTag(), Unseen(value)); }
HWY_INLINE Words SplatWord(uint32_t value) noexcept { return hn::Set(WordTag(), Unseen(value)); }
HWY_INLINE Floats Get(const float* from) noexcept { return hn::LoadU(FloatTag(), from); }
HWY_INLINE void Put(Floats value, float* to) noexcept { hn::StoreU(value, FloatTag(), to); }

HWY_INLINE uint32_t MaskBits(hn::Mask<FloatTag> mask) noexcept {
#if HWY_TARGET == HWY_WASM
  // Highway 1.0 goes through memory here.
  return wasm_i32x4_bitmask(mask.raw);
#else
  std::array<uint8_t, 8> bytes = {};
  hn::StoreMaskBits(FloatTag(), mask, bytes.data());
  return bytes[0] | bytes[1] << 8;
#endif
}

// The reverse of MaskBits. Bits beyond the last lane do not count.
HWY_INLINE hn::Mask<FloatTag> LanesOf(uint32_t bits) noexcept {
  const std::array<uint8_t, 8> bytes = {static_cast<uint8_t>(bits),
                                        static_cast<uint8_t>(bits >> 8)};
  return hn::LoadMaskBits(FloatTag(), bytes.data());
}

HWY_INLINE bool AllHold(hn::Mask<FloatTag> mask) noexcept {
  return MaskBits(mask) == (1U << LaneCount()) - 1;
}

// Segments one above the other, `stride` floats apart.
template <typename Float>
struct Rows {
  Float* first;
  ptrdiff_t stride;
};

// Room for one strip, with a margin above and below.
class StripBuffer {
 public:
  float* Row(int row) noexcept { return &values_[(row + Plane::kMarginPx) * kSegmentPx]; }
  Rows<float> From(int row) noexcept { return {Row(row), kSegmentPx}; }

 private:
  alignas(64) std::array<float, (kBlockPx + 2 * Plane::kMarginPx) * kSegmentPx> values_;
};

HWY_INLINE Rows<float> StripOf(Plane& plane, const Strip& strip) noexcept {
  return {plane.At(strip.x(), strip.first_row), Plane::kStride};
}

enum class Output { kReplace, kAdd };

template <int kTaps>
HWY_NOINLINE void FilterPass(Rows<const float> in, ptrdiff_t tap_step, const float* weights,
                             int rows, Rows<float> out, Output output) noexcept {
  std::array<float, kTaps> held;  // a copy that the stores below cannot alias
  std::copy_n(weights, kTaps, held.begin());
  for (int row = 0; row < rows; ++row, in.first += in.stride, out.first += out.stride) {
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      Floats sum = Splat(held[0]) * Get(in.first + lane);
      HWY_UNROLL(10)
      for (int tap = 1; tap < kTaps; ++tap) {
        sum = sum + Splat(held[tap]) * Get(in.first + tap * tap_step + lane);
      }
      Put(output == Output::kAdd ? sum + Get(out.first + lane) : sum, out.first + lane);
    }
  }
}

// out = the sum of the taps' weights times `in` moved by whole multiples of `tap_step`.
HWY_INLINE void Filter(Rows<const float> in, ptrdiff_t tap_step, const Taps& taps, int rows,
                       Rows<float> out, Output output) noexcept {
  constexpr int kMostTaps = 10;
  static constexpr std::array kPasses = {
      FilterPass<1>, FilterPass<2>, FilterPass<3>, FilterPass<4>, FilterPass<5>,
      FilterPass<6>, FilterPass<7>, FilterPass<8>, FilterPass<9>, FilterPass<kMostTaps>};
  for (int done = 0; done < taps.count(); done += kMostTaps) {
    kPasses[std::min(kMostTaps, taps.count() - done) - 1](
        {in.first + (taps.first + done) * tap_step, in.stride}, tap_step, &taps.weights[done], rows,
        out, done == 0 ? output : Output::kAdd);
  }
}

// Filters a strip of the plane along its rows, and `margin` more rows above and below it.
HWY_INLINE void FilterAcross(const Plane& plane, const Strip& strip, int margin, const Taps& taps,
                             StripBuffer& out, Output output = Output::kReplace) noexcept {
  Filter({plane.At(strip.x(), strip.first_row - margin), Plane::kStride}, 1, taps,
         strip.rows + 2 * margin, out.From(-margin), output);
}

HWY_INLINE void FilterDown(StripBuffer& in, int rows, const Taps& taps, Rows<float> out,
                           Output output = Output::kReplace) noexcept {
  Filter({in.Row(0), kSegmentPx}, kSegmentPx, taps, rows, out, output);
}

// Sets the plane to share(value) in the spans, and to zero elsewhere.
template <typename Spans, typename Share>
HWY_INLINE void PaintPlane(Spans spans, const Share& share, Plane& plane) noexcept {
  const Floats zero = Splat(0);
  for (int y = 0; y < kBlockPx; ++y) {
    for (int x = 0; x < kBlockPx; x += LaneCount()) Put(zero, plane.At(x, y));
  }
  // Each span may run over by a vector, which the next one or a black one then covers.
  for (const auto span : spans) {
    const Floats light = Splat(share(span.value));
    float* row = plane.At(0, span.y);
    for (int x = span.begin; x < span.end; x += LaneCount()) Put(light, row + x);
    Put(zero, row + span.end);
  }
}

// Added to totals as they fade, which keeps them clear of the slow subnormal numbers.
constexpr float kTraceDose = 1e-9f;

}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
