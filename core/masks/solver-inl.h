// What the solvers' kernels share. Highway includes this once for each instruction set.

#if defined(VATPLAN_MASKS_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VATPLAN_MASKS_SOLVER_INL_H
#undef VATPLAN_MASKS_SOLVER_INL_H
#else
#define VATPLAN_MASKS_SOLVER_INL_H
#endif

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {

// The loss is quadratic in a cell's error up to this share of the cell, and linear beyond.
constexpr float kQuadraticError = 0.5f;
// A cell that is right by this share of its width no longer stiffens its pixels.
constexpr float kSlackRange = 0.5f;
constexpr float kNoLimit = 1e6f;

// The hardware's estimates differ between processors, and its exact operations are slow. These two
// start from the bits of the float, so they are quick and the same everywhere.

// Within 0.07%; the constants are Jan Kadlec's.
HWY_INLINE Floats InverseRoot(Floats x) noexcept {
  const WordTag words;
  const Floats guess =
      hn::BitCast(FloatTag(), SplatWord(0x5F1FFFF9) - hn::ShiftRight<1>(hn::BitCast(words, x)));
  return Splat(0.703952253f) * guess * (Splat(2.38924456f) - x * guess * guess);
}

// Within 6%, which is enough for weights.
HWY_INLINE Floats RoughInverse(Floats x) noexcept {
  return hn::BitCast(FloatTag(), SplatWord(0x7EF311C7) - hn::BitCast(WordTag(), x));
}

HWY_INLINE Floats FourthRoot(Floats x) noexcept { return InverseRoot(InverseRoot(x)); }

HWY_INLINE Floats Limit(Floats x, Floats low, Floats high) noexcept {
  return hn::Min(hn::Max(x, low), high);
}

// The mask is unseen in WebAssembly, where Clang would otherwise convert lane by lane.
HWY_INLINE Floats LowBytes(Words words) noexcept {
  return hn::ConvertTo(FloatTag(), hn::BitCast(IntTag(), hn::And(words, SplatWord(0xFF))));
}

HWY_INLINE Floats GetBytes(const uint8_t* from) noexcept {
  return LowBytes(hn::PromoteTo(WordTag(), hn::LoadU(hn::Rebind<uint8_t, FloatTag>(), from)));
}

HWY_INLINE void ZeroRows(Rows<float> rows, int count) noexcept {
  for (int row = 0; row < count; ++row) {
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      Put(Splat(0), rows.first + row * rows.stride + lane);
    }
  }
}

// Filters down a strip as if all beyond its ends were zero.
HWY_INLINE void FilterDownAlone(StripBuffer& in, int rows, const Taps& taps, Rows<float> out,
                                Output output) noexcept {
  ZeroRows(in.From(taps.first), -taps.first);
  ZeroRows(in.From(rows), taps.first + taps.count() - 1);
  FilterDown(in, rows, taps, out, output);
}

}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
