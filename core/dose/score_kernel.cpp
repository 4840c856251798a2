#include "core/dose/score_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/score_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

constexpr int kPlaneSamples = kScoreSamples * kScoreSamples;

HWY_INLINE uint32_t MaskBits(hn::Mask<FloatTag> mask) noexcept {
  std::array<uint8_t, 8> bytes = {};
  hn::StoreMaskBits(FloatTag(), mask, bytes.data());
  return bytes[0] | bytes[1] << 8;
}

// The samples of one vector of pixels that cure, as bits.
HWY_INLINE Words CuredSamples(std::array<StripBuffer, kPlaneSamples>& doses, int row, int lane,
                              const std::array<float, kScoreSamples>& thresholds) noexcept {
  const WordTag words;
  Words cured = hn::Zero(words);
  HWY_UNROLL(9)
  for (int sample = 0; sample < kPlaneSamples; ++sample) {
    const Floats dose = Get(doses[sample].Row(row) + lane);
    HWY_UNROLL(3)
    for (int depth = 0; depth < kScoreSamples; ++depth) {
      const auto cures = hn::RebindMask(words, dose >= Splat(thresholds[depth]));
      const Words bit = hn::Set(words, 1U << (depth * kPlaneSamples + sample));
      cured = hn::Or(cured, hn::IfThenElseZero(cures, bit));
    }
  }
  return cured;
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

void Count(const ScoreKernel& kernel, const Plane& total, const RunImage<uint32_t>& design,
           const Box& frame, const Box& core, std::span<const Strip> strips, SampleCounts& counts,
           FaultBits& faults) {
  const WordTag words;
  StripBuffer across;
  std::array<StripBuffer, kPlaneSamples> doses;
  std::array<uint32_t, kBlockPx * kSegmentPx> inside;
  for (const Strip& strip : strips) {
    for (int x = 0; x < kScoreSamples; ++x) {
      FilterAcross(total, strip, kernel.radius_y, kernel.taps_x[x], across);
      for (int y = 0; y < kScoreSamples; ++y) {
        FilterDown(across, strip.rows, kernel.taps_y[y], doses[y * kScoreSamples + x].From(0));
      }
    }
    const int left = frame.x0 + strip.x();
    std::array<uint32_t, kSegmentPx> counted;
    for (int lane = 0; lane < kSegmentPx; ++lane) {
      counted[lane] = left + lane >= core.x0 && left + lane < core.x1 ? kernel.counted_samples : 0;
    }
    for (int row = 0; row < strip.rows; ++row) {
      ReadSegment(design, left, frame.y0 + strip.first_row + row, &inside[row * kSegmentPx]);
    }
    for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
      Words over = hn::Zero(words);
      Words under = hn::Zero(words);
      for (int row = 0; row < strip.rows; ++row) {
        for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
          const Words wanted = hn::LoadU(words, &inside[row * kSegmentPx + lane]);
          const Words cured = CuredSamples(doses, row, lane, kernel.thresholds[factor]);
          const Words wrong = hn::And(hn::Xor(cured, wanted), hn::LoadU(words, &counted[lane]));
          over = over + hn::PopulationCount(hn::And(wrong, cured));
          under = under + hn::PopulationCount(hn::And(wrong, wanted));
          if (factor != 0) continue;
          const auto bits = [&](auto mask) {
            return MaskBits(hn::RebindMask(FloatTag(), mask)) << lane;
          };
          const Words none = hn::Zero(words);
          AddSegmentBits(bits(hn::AndNot(wrong == none, cured == none)), strip.column,
                         faults.lost[strip.first_row + row]);
          const auto filled = hn::And(wanted == none, cured == hn::Set(words, kAllSamples));
          AddSegmentBits(bits(hn::AndNot(wrong == none, filled)), strip.column,
                         faults.filled[strip.first_row + row]);
        }
      }
      counts.overcured[factor] += hn::GetLane(hn::SumOfLanes(words, over));
      counts.undercured[factor] += hn::GetLane(hn::SumOfLanes(words, under));
    }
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
  HWY_DYNAMIC_DISPATCH(Count)(kernel, total, design, frame, core, strips, counts, faults);
}

}  // namespace vatplan
#endif
