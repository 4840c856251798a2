#include "core/dose/score_kernel.h"

#include "core/dose/recent_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/score_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

constexpr int kPlaneSamples = kScoreSamples * kScoreSamples;

using PlaneDoses = std::array<Floats, kPlaneSamples>;

// The samples of one vector of pixels that cure, as bits.
HWY_INLINE Words CuredSamples(const PlaneDoses& doses,
                              const std::array<float, kScoreSamples>& thresholds) noexcept {
  const WordTag words;
  Words cured = hn::Zero(words);
  HWY_UNROLL(3)
  for (int depth = 0; depth < kScoreSamples; ++depth) {
    const Floats threshold = Splat(thresholds[depth]);
    Words own = hn::Zero(words);
    HWY_UNROLL(9)
    for (int sample = kPlaneSamples - 1; sample >= 0; --sample) {
      const auto reached = doses[sample] >= threshold;
#if HWY_TARGET <= HWY_AVX3
      own =
          hn::IfThenElse(hn::RebindMask(words, reached), hn::Or(own, SplatWord(1U << sample)), own);
#else
      // A true lane is minus one.
      own = own + own - hn::BitCast(words, hn::VecFromMask(FloatTag(), reached));
#endif
    }
    cured = hn::Or(cured, hn::ShiftLeftSame(own, depth * kPlaneSamples));
  }
  return cured;
}

// The set bits of each lane.
HWY_INLINE Words BitCount(Words bits) noexcept {
  bits = bits - hn::And(hn::ShiftRight<1>(bits), SplatWord(0x55555555));
  bits = hn::And(bits, SplatWord(0x33333333)) +
         hn::And(hn::ShiftRight<2>(bits), SplatWord(0x33333333));
  bits = hn::And(bits + hn::ShiftRight<4>(bits), SplatWord(0x0F0F0F0F));
  bits = bits + hn::ShiftRight<8>(bits);
  return hn::And(bits + hn::ShiftRight<16>(bits), SplatWord(0xFF));
}

void Fade(float carry, float black_dose, Plane& total) {
  for (int y = 0; y < kBlockPx; ++y) {
    float* row = total.At(0, y);
    for (int x = 0; x < kBlockPx; x += LaneCount()) {
      Put(Get(row + x) * Splat(carry) + Splat(kTraceDose + black_dose), row + x);
    }
  }
}

void Lean(const LeaningSpot& spot, const Plane& total, const Plane* gains, Plane& leant) {
  for (int x = 0; x < kBlockPx; x += kSegmentPx) {
    Filter({total.At(x, 0), Plane::kStride}, 1 + spot.slope * Plane::kStride, spot.diagonal,
           kBlockPx, {leant.At(x, 0), Plane::kStride}, Output::kReplace);
  }
  for (int y = 0; y < kBlockPx && gains; ++y) {
    for (int x = 0; x < kBlockPx; x += LaneCount())
      Put(Get(leant.At(x, y)) * Get(gains->At(x, y)), leant.At(x, y));
  }
}

void Classify(const ScoreKernel& kernel, const Plane& total, BitPlane& maybe_liquid,
              BitPlane& maybe_cured) {
  const Floats surely_cured = Splat(kernel.surely_cured);
  const Floats surely_liquid = Splat(kernel.surely_liquid);
  for (int y = 0; y < kBlockPx; ++y) {
    std::array<uint64_t, 2> liquid = {};
    std::array<uint64_t, 2> cured = {};
    for (int half = 0; half < 2; ++half) {
      for (int x = 0; x < 64; x += LaneCount()) {
        const Floats value = Get(total.At(64 * half + x, y));
        liquid[half] |= uint64_t{MaskBits(value < surely_cured)} << x;
        cured[half] |= uint64_t{MaskBits(value > surely_liquid)} << x;
      }
    }
    maybe_liquid[y] = BitRow{liquid[1]} << 64 | liquid[0];
    maybe_cured[y] = BitRow{cured[1]} << 64 | cured[0];
  }
}

void Count(const ScoreKernel& kernel, const Plane* total, const RecentDoses* recent,
           const SamplePlane& design, const Box& frame, const Box& core,
           std::span<const Strip> strips, SampleCounts& counts, FaultBits& faults) {
  const WordTag words;
  StripBuffer across;
  std::array<StripBuffer, kPlaneSamples> doses;
  alignas(64) std::array<uint32_t, kBlockPx * kSegmentPx> inside;
  const Words none = hn::Zero(words);
  const Words all = SplatWord(kAllSamples);
  std::array<Words, kDoseFactors.size()> over = {none, none, none};
  std::array<Words, kDoseFactors.size()> under = over;
  float lowest = kernel.thresholds[0][0];
  float highest = lowest;
  for (const auto& by_depth : kernel.thresholds) {
    for (const float threshold : by_depth) {
      lowest = std::min(lowest, threshold);
      highest = std::max(highest, threshold);
    }
  }
  for (const Strip& strip : strips) {
    if (!total) recent->Totals(strip, doses[0].Row(0), doses[1].Row(0) - doses[0].Row(0));
    for (int x = 0; x < kScoreSamples && total; ++x) {
      FilterAcross(*total, strip, kernel.radius_y, kernel.taps_x[x], across);
      for (int y = 0; y < kScoreSamples; ++y) {
        FilterDown(across, strip.rows, kernel.taps_y[y], doses[y * kScoreSamples + x].From(0));
      }
    }
    const int left = frame.x0 + strip.x();
    std::array<uint32_t, kSegmentPx> counted;
    for (int lane = 0; lane < kSegmentPx; ++lane) {
      counted[lane] = left + lane >= core.x0 && left + lane < core.x1 ? kernel.counted_samples : 0;
    }
    design.CopyStrip(strip, inside.data(), kSegmentPx);
    for (int row = 0; row < strip.rows; ++row) {
      const int y = strip.first_row + row;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Words wanted = hn::LoadU(words, &inside[row * kSegmentPx + lane]);
        PlaneDoses own;
        Floats least = own[0] = Get(doses[0].Row(row) + lane);
        Floats most = least;
        HWY_UNROLL(8)
        for (int sample = 1; sample < kPlaneSamples; ++sample) {
          own[sample] = Get(doses[sample].Row(row) + lane);
          least = hn::Min(least, own[sample]);
          most = hn::Max(most, own[sample]);
        }
        const auto empty = hn::RebindMask(FloatTag(), wanted == none);
        const auto full = hn::RebindMask(FloatTag(), wanted == all);
        if (AllHold(hn::Or(hn::And(empty, most < Splat(lowest)),
                           hn::And(full, least >= Splat(highest))))) {
          continue;
        }
        for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
          const Words cured = CuredSamples(own, kernel.thresholds[factor]);
          const Words wrong = hn::And(hn::Xor(cured, wanted), hn::LoadU(words, &counted[lane]));
          over[factor] = over[factor] + BitCount(hn::And(wrong, cured));
          under[factor] = under[factor] + BitCount(hn::And(wrong, wanted));
          if (factor != 0) continue;
          const auto bits = [&](auto mask) noexcept {
            return MaskBits(hn::RebindMask(FloatTag(), hn::AndNot(wrong == none, mask))) << lane;
          };
          AddSegmentBits(bits(cured == none), strip.column, faults.lost[y]);
          AddSegmentBits(bits(hn::And(wanted == none, cured == all)), strip.column,
                         faults.filled[y]);
        }
      }
    }
  }
  for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
    counts.overcured[factor] += hn::GetLane(hn::SumOfLanes(words, over[factor]));
    counts.undercured[factor] += hn::GetLane(hn::SumOfLanes(words, under[factor]));
  }
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(Fade);
HWY_EXPORT(Lean);
HWY_EXPORT(Classify);
HWY_EXPORT(Count);

void FadePlane(float carry, float black_dose, Plane& total) noexcept {
  HWY_DYNAMIC_DISPATCH(Fade)(carry, black_dose, total);
}

void LeanPlane(const LeaningSpot& spot, const Plane& total, const Plane* gains,
               Plane& leant) noexcept {
  HWY_DYNAMIC_DISPATCH(Lean)(spot, total, gains, leant);
}

void ClassifyPlane(const ScoreKernel& kernel, const Plane& total, BitPlane& maybe_liquid,
                   BitPlane& maybe_cured) noexcept {
  HWY_DYNAMIC_DISPATCH(Classify)(kernel, total, maybe_liquid, maybe_cured);
}

void CountWrongSamples(const ScoreKernel& kernel, const Plane& total,
                       const RunImage<uint32_t>& design, const Box& frame, const Box& core,
                       std::span<const Strip> strips, SampleCounts& counts,
                       FaultBits& faults) noexcept {
  const auto samples = std::make_unique<SamplePlane>();
  const Occupancy bits = OccupancyOf(design, kAllSamples, frame);
  samples->Read(SpansWithin(design, frame), kAllSamples, bits);
  CountWrongSamples(kernel, &total, nullptr, *samples, frame, core, strips, counts, faults);
}

void CountWrongSamples(const ScoreKernel& kernel, const Plane* total, const RecentDoses* recent,
                       const SamplePlane& design, const Box& frame, const Box& core,
                       std::span<const Strip> strips, SampleCounts& counts,
                       FaultBits& faults) noexcept {
  HWY_DYNAMIC_DISPATCH(Count)(kernel, total, recent, design, frame, core, strips, counts, faults);
}

}  // namespace vatplan
#endif
