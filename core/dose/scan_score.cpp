#include <algorithm>
#include <deque>
#include <memory>
#include <numeric>

#include "core/dose/error_sample.h"
#include "core/dose/hazards.h"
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

// The own doses of a band's last few layers, for a law that does not add up.
class RecentImages {
 public:
  explicit RecentImages(const LayerLaw& law) : law_(law) {}

  // Takes the own doses of the next layer down, and leaves its totals in their place.
  void Add(std::vector<float>& doses) {
    own_.push_front(doses);
    strongest_.push_front(*std::max_element(doses.begin(), doses.end()));
    const auto matters = [&](size_t n) {
      return static_cast<int>(n) < law_.Exposures(strongest_[n], 1 / kDoseFactors[2], 1e-3);
    };
    while (!matters(own_.size() - 1)) {
      own_.pop_back();
      strongest_.pop_back();
    }
    std::vector<const float*> images;
    for (const std::vector<float>& own : own_) images.push_back(own.data());
    PeakValues(law_, images, doses);
  }

 private:
  LayerLaw law_;
  std::deque<std::vector<float>> own_;
  std::deque<float> strongest_;
};

// Returns the band's part of each layer's faults.
std::vector<GreyImage> ScoreBand(const ScanModel& model, const ScanStack& scans, const Box& band,
                                 int first_layer, std::span<const DesignLayer> design,
                                 SampleCounts& counts) {
  // Keeps fading totals clear of the slow subnormal numbers.
  constexpr float kTrace = 1e-9f;
  const Thresholds thresholds = ThresholdsOf(model.cure);
  const SampleAxis columns = {1.0 * band.x0, 1.0 / kScoreSamples, band.width() * kScoreSamples};
  const SampleAxis rows = {1.0 * band.y0, 1.0 / kScoreSamples, band.height() * kScoreSamples};
  const LayerLaw law = model.cure.law();
  const int end = first_layer + static_cast<int>(design.size());
  Image<float> total(columns.count, rows.count);
  std::vector<GreyImage> faults(design.size());
  std::vector<uint32_t> wanted(band.width());
  RecentImages recent(law);
  for (int layer = std::max(end, model.EndOfLight(scans, end - 1)) - 1; layer >= first_layer;
       --layer) {
    ScaleValues(total.pixels, law.adds_up() ? static_cast<float>(law.passed) : 0, kTrace);
    if (layer < static_cast<int>(scans.size()))
      model.AddDose(scans[layer], 1, columns, rows, total);
    if (!law.adds_up()) recent.Add(total.pixels);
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

// The checks' own pass over a slab. The survey comes with the model's faults.
void SurveyScans(const ScanModel& model, const ScanStack& scans, const Extremes* extremes,
                 const Box& area, int first, std::span<const DesignLayer> slab,
                 Execution& execution, CureSurvey& survey) {
  struct Worker {
    Worker(const CureModel& cure, const Extremes* ends) : hazards(cure, ends, recent) {}
    BlockHazards hazards;
    RecentLight recent;
  };
  const int end = first + static_cast<int>(slab.size());
  const int lit_end = std::max(end, model.EndOfLight(scans, end - 1));
  const BlockGrid grid(area, std::max(2, BlockHazards::HaloPx(extremes)));
  std::vector<int> blocks(grid.count());
  std::iota(blocks.begin(), blocks.end(), 0);
  std::vector<std::vector<GreyImage>> faults(blocks.size(), std::vector<GreyImage>(slab.size()));
  std::vector<std::vector<GreyImage>> frail = faults;
  std::vector<std::unique_ptr<Worker>> workers(execution.threads());
  execution.ParallelFor(grid.count(), 0, [&](int block, int worker) {
    if (!workers[worker]) workers[worker] = std::make_unique<Worker>(model.cure, extremes);
    auto& [hazards, recent] = *workers[worker];
    const Box frame = grid.Frame(block);
    recent.Start(frame, std::max(1, model.EndOfLight(scans, 0)));
    hazards.Start();
    for (int layer = lit_end - 1; layer >= first; --layer) {
      recent.Add(model, scans, layer);
      if (layer >= end) continue;
      FaultBits bits;
      for (int y = 0; y < kBlockPx; ++y) {
        survey.faults[layer].ForEachSpan(
            frame.y0 + y, frame.x0, frame.x1, [&](int from, int to, uint8_t fault) {
              if (fault == CureSurvey::kLost)
                bits.lost[y] |= BitRange(from - frame.x0, to - frame.x0);
            });
      }
      frail[block][layer - first] =
          hazards.Find(DesignBitsOf(slab[layer - first], frame), grid.Core(block), bits);
      if (extremes) faults[block][layer - first] = FaultImage(bits, frame);
    }
  });
  execution.ParallelFor(end - first, 0, [&](int i, int /*worker*/) {
    survey.frail[first + i] = JoinParts(grid, blocks, frail, i);
    if (extremes) survey.faults[first + i] = JoinParts(grid, blocks, faults, i);
  });
}

}  // namespace

Score ScoreScans(const ScanModel& model, const ScanStack& scans, const Solid& design,
                 Execution& execution, CureSurvey* survey) {
  return ScoreScans(model, scans, design, {.survey = survey}, execution);
}

Score ScoreScans(const ScanModel& model, const ScanStack& scans, const Solid& design,
                 const ScoreOptions& options, Execution& execution) {
  CureSurvey* survey = options.survey;
  const int layer_count = std::max(static_cast<int>(scans.size()), design.layer_count());
  std::vector<SampleCounts> counts(execution.threads());
  SampleTally tally;
  if (survey)
    StartSurvey(layer_count, model.cure, options.extremes,
                options.scan_dose / model.cure.dose_per_s, *survey);
  for (int end = layer_count; end > 0; end -= kScanSlabLayers) {
    const int first = std::max(0, end - kScanSlabLayers);
    const double share = options.stage_fraction * (end - first) / layer_count;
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
    if (survey) SurveyScans(model, scans, options.extremes, area, first, slab, execution, *survey);
    if (options.sample) options.sample->Pick(first, std::move(slab), execution);
  }
  for (const SampleCounts& own : counts) tally.wrong += own;
  return tally.ToScore(model.cure.panel, model.cure.layer_um, design);
}

}  // namespace vatplan
