#include <algorithm>

#include "core/dose/sampling.h"
#include "core/dose/score.h"
#include "core/dose/stroke_kernel.h"

namespace vatplan {
namespace {

// A thread takes a band of this many pixel rows through a slab of layers.
constexpr int kBandRows = 32;
constexpr int kScanSlabLayers = 4 * kSlabLayers;

using Thresholds = std::array<std::array<float, kScoreSamples>, kDoseFactors.size()>;

Thresholds ThresholdsOf(const CureModel& model) {
  Thresholds thresholds;
  for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
    for (int depth = 0; depth < kScoreSamples; ++depth) {
      thresholds[factor][depth] =
          static_cast<float>(model.DoseToCure(SampleOffset(depth)) / kDoseFactors[factor]);
    }
  }
  return thresholds;
}

// Counts the wrong samples of one row of pixels. `doses` is its first row of samples.
void CountRow(const Thresholds& thresholds, const float* doses, std::span<const uint32_t> wanted,
              SampleCounts& counts, int left, GreyImage& faults) noexcept {
  constexpr int kAtADepth = kScoreSamples * kScoreSamples;
  const size_t stride = wanted.size() * kScoreSamples;
  const float surely_cured = thresholds[1].back();
  const float surely_liquid = thresholds[2].front();
  const auto is_settled = [&](size_t first) noexcept {
    const std::span segment =
        wanted.subspan(first, std::min<size_t>(kSegmentPx, wanted.size() - first));
    const uint32_t samples = segment[0];
    return (samples == 0 || samples == kAllSamples) &&
           std::count(segment.begin(), segment.end(), samples) == kSegmentPx &&
           AllWithin(doses + first * kScoreSamples, kSegmentPx * kScoreSamples, kScoreSamples,
                     stride,
                     samples == 0 ? std::array{-1.0f, surely_liquid}
                                  : std::array{surely_cured, HUGE_VALF});
  };
  for (size_t x = 0; x < wanted.size(); ++x) {
    if (x % kSegmentPx == 0 && is_settled(x)) {
      x += kSegmentPx - 1;
      continue;
    }
    std::array<float, kAtADepth> pixel;
    for (int i = 0; i < kAtADepth; ++i) {
      pixel[i] = doses[i / kScoreSamples * stride + x * kScoreSamples + i % kScoreSamples];
    }
    const auto cured = [&](float dose) noexcept { return dose >= surely_cured; };
    const auto liquid = [&](float dose) noexcept { return dose < surely_liquid; };
    if (wanted[x] == kAllSamples && std::all_of(pixel.begin(), pixel.end(), cured)) continue;
    if (wanted[x] == 0 && std::all_of(pixel.begin(), pixel.end(), liquid)) continue;
    for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
      uint32_t bits = 0;
      for (int i = 0; i < kScoreSamples * kAtADepth; ++i) {
        bits |= uint32_t{pixel[i % kAtADepth] >= thresholds[factor][i / kAtADepth]} << i;
      }
      if (factor == 0 && (bits == 0 ? wanted[x] != 0 : bits == kAllSamples && wanted[x] == 0)) {
        const int column = left + static_cast<int>(x);
        faults.SetSpan(column, column + 1, bits == 0 ? CureSurvey::kLost : CureSurvey::kFilled);
      }
      counts.overcured[factor] += __builtin_popcount(bits & ~wanted[x]);
      counts.undercured[factor] += __builtin_popcount(~bits & wanted[x]);
    }
  }
}

// Returns the band's part of each layer's faults.
std::vector<GreyImage> ScoreBand(const ScanModel& model, const ScanStack& scans, const Box& band,
                                 int first_layer, std::span<const DesignLayer> design,
                                 SampleCounts& counts) {
  // Keeps fading totals clear of the slow subnormal numbers.
  constexpr float kTrace = 1e-9f;
  const Thresholds thresholds = ThresholdsOf(model.cure);
  const SampleAxis columns = {1.0 * band.x0, 1.0 / kScoreSamples, band.width() * kScoreSamples};
  const SampleAxis rows = {1.0 * band.y0, 1.0 / kScoreSamples, band.height() * kScoreSamples};
  const auto carry = static_cast<float>(model.cure.carry);
  const int end = first_layer + static_cast<int>(design.size());
  Image<float> total(columns.count, rows.count);
  std::vector<GreyImage> faults(design.size());
  std::vector<uint32_t> wanted(band.width());
  for (int layer = std::max(end, model.EndOfLight(scans, end - 1)) - 1; layer >= first_layer;
       --layer) {
    ScaleValues(total.pixels, carry, kTrace);
    if (layer < static_cast<int>(scans.size()))
      model.AddDose(scans[layer], 1, columns, rows, total);
    if (layer >= end) continue;
    for (int y = band.y0; y < band.y1; ++y) {
      std::fill(wanted.begin(), wanted.end(), 0);
      design[layer - first_layer].samples.ForEachSpan(
          y, band.x0, band.x1, [&](int from, int to, uint32_t samples) noexcept {
            std::fill(wanted.begin() + (from - band.x0), wanted.begin() + (to - band.x0), samples);
          });
      faults[layer - first_layer].BeginRow(y);
      CountRow(thresholds, &total.at(0, (y - band.y0) * kScoreSamples), wanted, counts, band.x0,
               faults[layer - first_layer]);
    }
  }
  return faults;
}

}  // namespace

Score ScoreScans(const ScanModel& model, const ScanStack& scans, const Solid& design,
                 Execution& execution, CureSurvey* survey) {
  const int layer_count = std::max(static_cast<int>(scans.size()), design.layer_count());
  std::vector<SampleCounts> counts(execution.threads());
  SampleTally tally;
  if (survey) *survey = {std::vector<GreyImage>(layer_count), std::vector<GreyImage>(layer_count)};
  for (int first = 0; first < layer_count; first += kScanSlabLayers) {
    const int end = std::min(layer_count, first + kScanSlabLayers);
    const double share = static_cast<double>(end - first) / layer_count;
    std::vector<DesignLayer> slab(end - first);
    execution.ParallelFor(end - first, 0.1 * share, [&](int i, int /*worker*/) {
      slab[i] = SampleDesign(design, first + i, model.cure.panel);
      if (survey) survey->body[first + i] = BodyOf(slab[i]);
    });
    Box area;
    for (const DesignLayer& layer : slab) {
      tally.AddDesign(layer);
      area = Union(area, layer.samples.Bounds());
    }
    for (int layer = first; layer < model.EndOfLight(scans, end - 1); ++layer) {
      area = Union(area, model.Reach(scans[layer]));
    }
    area = Intersection(area, model.cure.PanelBox());
    const int bands = area.empty() ? 0 : (area.height() + kBandRows - 1) / kBandRows;
    std::vector<std::vector<GreyImage>> faults(bands);
    execution.ParallelFor(bands, 0.9 * share, [&](int band, int worker) {
      const int top = area.y0 + band * kBandRows;
      SampleCounts own;
      faults[band] =
          ScoreBand(model, scans, {area.x0, top, area.x1, std::min(area.y1, top + kBandRows)},
                    first, slab, own);
      counts[worker] += own;
    });
    for (int i = 0; survey && i < end - first; ++i) {
      for (const std::vector<GreyImage>& band : faults) {
        if (!band[i].empty()) survey->faults[first + i].Append(band[i]);
      }
    }
  }
  for (const SampleCounts& own : counts) tally.wrong += own;
  return tally.ToScore(model.cure.panel, model.cure.layer_um, design);
}

}  // namespace vatplan
