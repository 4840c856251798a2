#include "core/dose/recent_light_kernel.h"

#include "core/dose/score_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/recent_light_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/law-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

void Spread(GreySpans spans, const GreyResponse& response, float white_dose, Plane& plane) {
  const Floats lanes = hn::Iota(FloatTag(), 0);
  for (const LightPatch::Span span : spans) {
    const float added = white_dose * response.Light(span.value);
    float* row = plane.At(0, span.y);
    const Floats end = Splat(span.end);
    for (int x = span.begin & -LaneCount(); x < span.end; x += LaneCount()) {
      // Whole, aligned vectors: a later load of part of a store would have to wait for it.
      const Floats at = Splat(static_cast<float>(x)) + lanes;
      Put(Get(row + x) +
              hn::IfThenElseZero(hn::And(at >= Splat(span.begin), at < end), Splat(added)),
          row + x);
    }
  }
}

void AddPatch(const LightPatch& patch, const GreyResponse& response, float carry, float black_dose,
              float white_dose, Plane& total) {
  const Floats black = Splat(kTraceDose + black_dose);
  const Floats white = Splat(white_dose * response.Light(255));
  for (int y = 0; y < kBlockPx; ++y) {
    float* row = total.At(0, y);
    HWY_UNROLL(8)
    for (int column = 0; column < kBlockColumns; ++column) {
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        float* at = row + column * kSegmentPx + lane;
        Put(Get(at) * Splat(carry) + black +
                hn::IfThenElseZero(LanesOf(SegmentBits(patch.white[y], column) >> lane), white),
            at);
      }
    }
  }
  for (const LightPatch::Span span : patch.spans) {
    // White is in already. Adding nothing costs less than a branch would.
    const bool grey = span.value != 255;
    const float added = white_dose * response.Light(span.value) * static_cast<float>(grey);
    float* row = total.At(0, span.y);
    row[span.begin] += added;
    for (int x = span.begin + 1; x < span.end * grey; ++x) row[x] += added;
  }
}

void Paint(GreySpans spans, const GreyResponse& response, Plane& plane) {
  PaintPlane(
      spans, [&](uint8_t grey) noexcept { return response.Light(grey); }, plane);
}

void Blur(const Plane& light, std::span<const Taps> taps_x, std::span<const Taps> taps_y,
          int radius_y, std::span<const Strip> strips, float* pages) {
  const auto page_floats = static_cast<ptrdiff_t>(taps_x.size() * taps_y.size() * kSegmentPx);
  StripBuffer across;
  for (const Strip& strip : strips) {
    for (size_t x = 0; x < taps_x.size(); ++x) {
      FilterAcross(light, strip, radius_y, taps_x[x], across);
      for (size_t y = 0; y < taps_y.size(); ++y) {
        FilterDown(across, strip.rows, taps_y[y],
                   {pages + (y * taps_x.size() + x) * kSegmentPx, page_floats});
      }
    }
    pages += strip.rows * page_floats;
  }
}

template <int kSamples>
HWY_INLINE std::array<Floats, kSamples> TotalsAt(std::span<const LightTerm> terms, Floats retention,
                                                 const Plane* gains, int column, int y,
                                                 int lane) noexcept {
  std::array<HeldDose, kSamples> doses;
  for (HeldDose& dose : doses) dose = HeldDose(hn::Zero(FloatTag()));
  for (const LightTerm& term : terms) {
    const float* page = &term.light->pages[term.light->page_of[y][column] * kSamples * kSegmentPx];
    const Floats black = Splat(term.black + kTraceDose);
    const Floats white = Splat(term.white);
    HWY_UNROLL(9)
    for (int i = 0; i < kSamples; ++i) {
      doses[i].Add(retention, black + white * Get(page + i * kSegmentPx + lane));
    }
  }
  const Floats gain = gains ? Get(gains->At(column * kSegmentPx + lane, y)) : Splat(1);
  std::array<Floats, kSamples> totals;
  HWY_UNROLL(9)
  for (int i = 0; i < kSamples; ++i) totals[i] = doses[i].peak() * gain;
  return totals;
}

void Given(std::span<const LightTerm> terms, float retention, const Plane* gains, float dose,
           std::span<const Strip> strips, BitPlane& given) {
  const Floats kept = Splat(retention);
  const Floats least = Splat(dose);
  for (const Strip strip : strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y) {
      uint32_t bits = 0;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        bits |= MaskBits(TotalsAt<1>(terms, kept, gains, strip.column, y, lane)[0] >= least)
                << lane;
      }
      AddSegmentBits(bits, strip.column, given[y]);
    }
  }
}

void Totals(std::span<const LightTerm> terms, float retention, const Plane* gains,
            const Strip& strip, float* totals, ptrdiff_t sample_stride) {
  constexpr int kSamples = kScoreSamples * kScoreSamples;
  const Floats kept = Splat(retention);
  for (int row = 0; row < strip.rows; ++row, totals += kSegmentPx) {
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      const auto samples =
          TotalsAt<kSamples>(terms, kept, gains, strip.column, strip.first_row + row, lane);
      HWY_UNROLL(9)
      for (int i = 0; i < kSamples; ++i) Put(samples[i], totals + i * sample_stride + lane);
    }
  }
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(Spread);
HWY_EXPORT(AddPatch);
HWY_EXPORT(Paint);
HWY_EXPORT(Blur);
HWY_EXPORT(Given);
HWY_EXPORT(Totals);

void AddSpans(GreySpans spans, const GreyResponse& response, float white_dose,
              Plane& plane) noexcept {
  HWY_DYNAMIC_DISPATCH(Spread)(spans, response, white_dose, plane);
}

void StepTotal(const LightPatch& patch, const CureModel& model, Plane& total) noexcept {
  HWY_DYNAMIC_DISPATCH(AddPatch)
  (patch, model.response, static_cast<float>(model.carry),
   static_cast<float>(model.BlackDose(patch.exposure_s)),
   static_cast<float>(model.WhiteDose(patch.exposure_s)), total);
}

void PaintSpans(GreySpans spans, const GreyResponse& response, Plane& plane) noexcept {
  HWY_DYNAMIC_DISPATCH(Paint)(spans, response, plane);
}

void BlurStrips(const Plane& light, std::span<const Taps> taps_x, std::span<const Taps> taps_y,
                int radius_y, std::span<const Strip> strips, float* pages) noexcept {
  HWY_DYNAMIC_DISPATCH(Blur)(light, taps_x, taps_y, radius_y, strips, pages);
}

void FindGiven(std::span<const LightTerm> terms, float retention, const Plane* gains, float dose,
               std::span<const Strip> strips, BitPlane& given) noexcept {
  HWY_DYNAMIC_DISPATCH(Given)(terms, retention, gains, dose, strips, given);
}

void SampleTotals(std::span<const LightTerm> terms, float retention, const Plane* gains,
                  const Strip& strip, float* totals, ptrdiff_t sample_stride) noexcept {
  HWY_DYNAMIC_DISPATCH(Totals)(terms, retention, gains, strip, totals, sample_stride);
}

}  // namespace vatplan
#endif
