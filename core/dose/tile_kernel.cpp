#include "core/dose/tile_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/tile_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/law-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

void BlurOne(const float* light, int stride, const Taps& across, const Taps& down, float* blurred) {
  StripBuffer rows;
  Filter({light + down.first * stride, stride}, 1, across, DesignTile::kRows + down.count() - 1,
         rows.From(down.first), Output::kReplace);
  FilterDown(rows, DesignTile::kRows, down, {blurred, kSegmentPx});
}

int CountOne(const CureModel& printer, std::span<const float> own, const DesignTile& tile) {
  constexpr int kLayerFloats = DesignTile::kRows * kSegmentPx;
  const LayerLaw law = printer.law();
  const int layers = static_cast<int>(own.size()) / kLayerFloats;
  const int counted = static_cast<int>(tile.layers.size());
  const int exposures = law.adds_up() ? 1 : layers - counted + 1;
  const Floats retention = Splat(static_cast<float>(law.retention));
  const Floats passed = Splat(static_cast<float>(law.passed));
  std::array<CureModel::Mix, kScoreSamples> mixes;
  for (int depth = 0; depth < kScoreSamples; ++depth)
    mixes[depth] = printer.MixAt(SampleOffset(depth));

  int wrong = 0;
  for (int at = 0; at < kLayerFloats; at += LaneCount()) {
    Floats total = Splat(0);
    for (int layer = (law.adds_up() ? layers : counted) - 1; layer >= 0; --layer) {
      const float* doses = &own[layer * kLayerFloats + at];
      const Floats next = total;
      HeldDose dose(Get(doses));
      Floats share = passed;
      for (int n = 1; n < exposures; ++n, share = share * passed) {
        dose.Add(retention, share * Get(doses + n * kLayerFloats) + Splat(kTraceDose));
      }
      total = law.adds_up() ? dose.peak() + passed * next : dose.peak();
      for (int depth = 0; depth < kScoreSamples && layer < counted; ++depth) {
        const Floats there = Splat(static_cast<float>(mixes[depth].own)) * total +
                             Splat(static_cast<float>(mixes[depth].next)) * next;
        const uint32_t inside = tile.layers[layer][depth][at / kSegmentPx] >> (at % kSegmentPx);
        wrong +=
            __builtin_popcount((MaskBits(there >= Splat(1)) ^ inside) & ((1U << LaneCount()) - 1));
      }
    }
  }
  return wrong;
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(BlurOne);
HWY_EXPORT(CountOne);

void BlurTile(const float* light, int stride, const Taps& across, const Taps& down,
              float* blurred) noexcept {
  HWY_DYNAMIC_DISPATCH(BlurOne)(light, stride, across, down, blurred);
}

int CountWrongInTile(const CureModel& printer, std::span<const float> own,
                     const DesignTile& tile) noexcept {
  return HWY_DYNAMIC_DISPATCH(CountOne)(printer, own, tile);
}

}  // namespace vatplan
#endif
