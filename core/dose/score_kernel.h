#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/dose/block_spans.h"

// The vectorised steps of the score.

namespace vatplan {

// Each pixel of a layer is sampled this many times along each of the three axes.
constexpr int kScoreSamples = 3;
// The dose as modelled, then lower, then higher.
constexpr std::array<double, 3> kDoseFactors = {1.0, 0.9, 1.1};

// A pixel's samples as bits: x runs fastest, then y, then depth.
constexpr uint32_t kAllSamples = (1U << (kScoreSamples * kScoreSamples * kScoreSamples)) - 1;

struct ScoreKernel {
  std::array<Taps, kScoreSamples> taps_x;
  std::array<Taps, kScoreSamples> taps_y;
  int radius_x = 0;
  int radius_y = 0;
  // The modelled dose at the layer's lit side that cures a sample, by factor and depth.
  std::array<std::array<float, kScoreSamples>, kDoseFactors.size()> thresholds = {};
  // Where every pixel in reach has a total beyond one of these, no sample needs working out.
  float surely_cured = 0;
  float surely_liquid = 0;
  uint32_t counted_samples = kAllSamples;
};

// Wrong samples, by dose factor.
struct SampleCounts {
  std::array<int64_t, kDoseFactors.size()> overcured = {};
  std::array<int64_t, kDoseFactors.size()> undercured = {};

  void operator+=(const SampleCounts& more) {
    for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
      overcured[factor] += more.overcured[factor];
      undercured[factor] += more.undercured[factor];
    }
  }
};

// The pixels that CureSurvey calls lost and filled.
struct FaultBits {
  BitPlane lost = {};
  BitPlane filled = {};
};

// LayerLaw::Total for a plane, with all but the mask's light.
void FadePlane(float carry, float black_dose, Plane& total) noexcept;

// Blurs a plane along the spot's diagonal, and multiplies it by the gains unless they are null.
void LeanPlane(const LeaningSpot& spot, const Plane& total, const Plane* gains,
               Plane& leant) noexcept;

// Finds the pixels whose total is under surely_cured, and those over surely_liquid.
void ClassifyPlane(const ScoreKernel& kernel, const Plane& total, BitPlane& maybe_liquid,
                   BitPlane& maybe_cured) noexcept;

class RecentDoses;

// Adds the strips' wrong samples. Only pixels within `core` count. The doses come from `total`,
// before the blur, or from `recent` if that is null.
void CountWrongSamples(const ScoreKernel& kernel, const Plane* total, const RecentDoses* recent,
                       const SamplePlane& design, const Box& frame, const Box& core,
                       std::span<const Strip> strips, SampleCounts& counts,
                       FaultBits& faults) noexcept;

// The same from a whole layer of the design.
void CountWrongSamples(const ScoreKernel& kernel, const Plane& total,
                       const RunImage<uint32_t>& design, const Box& frame, const Box& core,
                       std::span<const Strip> strips, SampleCounts& counts,
                       FaultBits& faults) noexcept;

}  // namespace vatplan
