#include "core/dose/score.h"

#include <memory>

#include "core/dose/sampling.h"
#include "core/geometry/mask_shape.h"

namespace vatplan {
namespace {

// The doses are the totals that cure each depth, and one that cures them all.
ScoreKernel MakeScoreKernel(const LeaningSpot& spot,
                            const std::array<double, kScoreSamples>& doses_to_cure,
                            double surely_cured) {
  constexpr double kLeastWeight = 1e-5;
  ScoreKernel kernel;
  std::array<double, kScoreSamples> gains_x;
  std::array<double, kScoreSamples> gains_y;
  for (int i = 0; i < kScoreSamples; ++i) {
    kernel.taps_x[i] = spot.x.TapsAt(SampleOffset(i), kLeastWeight);
    kernel.taps_y[i] = spot.y.TapsAt(SampleOffset(i), kLeastWeight);
    kernel.radius_x = std::max(kernel.radius_x, kernel.taps_x[i].Radius());
    kernel.radius_y = std::max(kernel.radius_y, kernel.taps_y[i].Radius());
    gains_x[i] = kernel.taps_x[i].Sum();
    gains_y[i] = kernel.taps_y[i].Sum();
    for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
      kernel.thresholds[factor][i] = static_cast<float>(doses_to_cure[i] / kDoseFactors[factor]);
    }
  }
  // With gaps between the pixels, a white field is brighter at some samples than at others.
  std::sort(gains_x.begin(), gains_x.end());
  std::sort(gains_y.begin(), gains_y.end());
  const auto [weakest, strongest] = std::minmax_element(kDoseFactors.begin(), kDoseFactors.end());
  const double least_gain = std::max(1e-12, gains_x.front() * gains_y.front());
  kernel.surely_cured = static_cast<float>(surely_cured / *weakest / least_gain);
  kernel.surely_liquid = static_cast<float>(1 / (*strongest * gains_x.back() * gains_y.back()));
  return kernel;
}

// A layered print's depths share one blur. A continuous one's each mix two totals, and need their
// own.
std::vector<ScoreKernel> MakeScoreKernels(const CureModel& model, const LeaningSpot& spot) {
  constexpr int kSamplesAtADepth = kScoreSamples * kScoreSamples;
  std::array<double, kScoreSamples> doses;
  for (int i = 0; i < kScoreSamples; ++i) {
    doses[i] = model.continuous ? 1 : model.DoseToCure(SampleOffset(i));
  }
  if (!model.continuous) return {MakeScoreKernel(spot, doses, model.DoseToCure(1))};
  std::vector<ScoreKernel> kernels(kScoreSamples, MakeScoreKernel(spot, doses, 1.01));
  for (int i = 0; i < kScoreSamples; ++i) {
    kernels[i].counted_samples = ((1U << kSamplesAtADepth) - 1) << (i * kSamplesAtADepth);
  }
  return kernels;
}

GreyImage FaultImage(const FaultBits& faults, const Box& frame) {
  GreyImage image;
  for (int y = 0; y < kBlockPx; ++y) {
    const BitRow lost = faults.lost[y];
    const BitRow filled = faults.filled[y];
    BitRow changes = (lost ^ lost << 1) | (filled ^ filled << 1);
    if (changes != 0) image.BeginRow(frame.y0 + y);
    for (; changes != 0; changes &= changes - 1) {
      const int x = LowestBit(changes);
      image.SetFrom(frame.x0 + x, lost >> x & 1     ? CureSurvey::kLost
                                  : filled >> x & 1 ? CureSurvey::kFilled
                                                    : 0);
    }
  }
  return image;
}

// Scores blocks for one thread.
class BlockScorer {
 public:
  BlockScorer(const CureModel& model, const MaskStack& stack)
      : model_(model),
        stack_(stack),
        spot_(model.spot_x, model.spot_y),
        kernels_(MakeScoreKernels(model, spot_)) {}

  const SampleCounts& counts() const { return counts_; }

  // Returns the core's part of each layer's faults. Only the layers that are `phase` past a
  // multiple of the stride count.
  std::vector<GreyImage> Add(const Box& frame, const Box& core, int first_layer,
                             std::span<const DesignLayer> design, int stride, int phase) {
    const int layer_count = static_cast<int>(design.size());
    if (model_.library) {
      spot_ = model_.SpotAt(MiddleOf(frame));
      kernels_ = MakeScoreKernels(model_, spot_);
      FillGains(model_, frame, gains_);
    }
    std::vector<GreyImage> faults(layer_count);
    SumLight(model_, stack_, first_layer + layer_count, frame, total_);
    for (int i = layer_count - 1; i >= 0; --i) {
      const bool counts = (first_layer + i) % stride == phase;
      if (model_.continuous && counts) next_total_ = total_;
      const double exposure_s =
          first_layer + i < stack_.layer_count() ? stack_.exposures_s[first_layer + i] : 0;
      FadePlane(static_cast<float>(model_.carry), static_cast<float>(model_.BlackDose(exposure_s)),
                total_);
      AddLayerLight(model_, stack_, first_layer + i, 1, frame, total_);
      if (!counts) continue;
      if (!model_.continuous) {
        faults[i] = Count(kernels_[0], total_, frame, core, design[i]);
        continue;
      }
      for (int depth = 0; depth < kScoreSamples; ++depth) {
        const CureModel::Mix mix = model_.MixAt(SampleOffset(depth));
        mixed_.SetToSum(static_cast<float>(mix.own), total_, static_cast<float>(mix.next),
                        next_total_);
        GreyImage own = Count(kernels_[depth], mixed_, frame, core, design[i]);
        if (depth == kScoreSamples / 2) faults[i] = std::move(own);
      }
    }
    return faults;
  }

 private:
  GreyImage Count(const ScoreKernel& kernel, const Plane& even_total, const Box& frame,
                  const Box& core, const DesignLayer& design) {
    if (model_.library) LeanPlane(spot_, even_total, &gains_, leant_);
    const Plane& total = model_.library ? leant_ : even_total;
    BitPlane maybe_liquid;
    BitPlane maybe_cured;
    ClassifyPlane(kernel, total, maybe_liquid, maybe_cured);
    maybe_liquid = Dilated(maybe_liquid, kernel.radius_x, kernel.radius_y);
    maybe_cured = Dilated(maybe_cured, kernel.radius_x, kernel.radius_y);
    const Occupancy wanted = OccupancyOf(design.samples, kAllSamples, frame);
    BitPlane maybe_wrong = BoxBits(core, frame);
    for (int y = 0; y < kBlockPx; ++y) {
      maybe_wrong[y] &=
          (maybe_liquid[y] & wanted.some_inside[y]) | (maybe_cured[y] & wanted.some_outside[y]);
    }
    FindStrips(maybe_wrong, strips_);
    FaultBits faults;
    CountWrongSamples(kernel, total, design.samples, frame, core, strips_, counts_, faults);
    return FaultImage(faults, frame);
  }

  Plane total_;
  Plane next_total_;
  Plane mixed_;
  Plane gains_;
  Plane leant_;
  const CureModel& model_;
  const MaskStack& stack_;
  LeaningSpot spot_;
  std::vector<ScoreKernel> kernels_;
  std::vector<Strip> strips_;
  SampleCounts counts_;
};

}  // namespace

Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 Execution& execution, CureSurvey* survey, int stride) {
  const std::vector<ScoreKernel> kernels = MakeScoreKernels(model, {model.spot_x, model.spot_y});
  const int halo_px = std::max(kernels[0].radius_x, kernels[0].radius_y) + model.lean_px;
  const Box area = Union(design.Footprint(), LitBox(stack.masks));
  const BlockGrid grid(Intersection(area.Grown(halo_px), model.PanelBox()), halo_px);

  std::vector<std::unique_ptr<BlockScorer>> scorers(execution.threads());
  const int layer_count = std::max(stack.layer_count(), design.layer_count());
  std::vector<std::vector<bool>> touched(layer_count, std::vector<bool>(grid.count()));
  std::vector<std::unique_ptr<DesignSampler>> samplers(execution.threads());
  // Each row of blocks starts on another layer, so that no flat face is missed or overcounted.
  const auto phase_of = [&](int block_row) { return 3 * block_row % stride; };
  std::vector<std::vector<uint8_t>> rows_by_phase(stride, std::vector<uint8_t>(model.panel.height));
  for (int y = 0; y < model.panel.height; ++y) rows_by_phase[phase_of(grid.RowAt(y))][y] = 1;
  SampleTally tally;
  if (survey) *survey = {std::vector<GreyImage>(layer_count), std::vector<GreyImage>(layer_count)};
  for (int end = layer_count; end > 0; end -= kSlabLayers) {
    const int first = std::max(0, end - kSlabLayers);
    const double share = static_cast<double>(end - first) / layer_count;
    std::vector<DesignLayer> slab(end - first);
    execution.ParallelFor(end - first, 0.3 * share, [&](int i, int worker) {
      const int layer = first + i;
      if (!samplers[worker])
        samplers[worker] = std::make_unique<DesignSampler>(design, model.panel);
      slab[i] = samplers[worker]->Sample(layer, rows_by_phase[layer % stride]);
      if (survey) survey->body[layer] = BodyOf(slab[i]);
      grid.FlagTouched(slab[i].samples, 0, touched[layer]);
      if (layer < stack.layer_count()) {
        grid.FlagTouched(stack.masks[layer], halo_px, touched[layer]);
      }
    });
    for (const DesignLayer& layer : slab) tally.AddDesign(layer);
    const int lit_end = std::min(layer_count, end + model.CarryLayers(stack));
    const std::vector<int> blocks =
        FlaggedBlocks(std::span(touched).subspan(first, lit_end - first));
    std::vector<std::vector<GreyImage>> faults(blocks.size());
    execution.ParallelFor(static_cast<int>(blocks.size()), 0.7 * share, [&](int i, int worker) {
      if (!scorers[worker]) scorers[worker] = std::make_unique<BlockScorer>(model, stack);
      faults[i] = scorers[worker]->Add(grid.Frame(blocks[i]), grid.Core(blocks[i]), first, slab,
                                       stride, phase_of(grid.RowOf(blocks[i])));
    });
    execution.ParallelFor(survey ? end - first : 0, 0, [&](int i, int /*worker*/) {
      survey->faults[first + i] = JoinParts(grid, blocks, faults, i);
    });
  }

  for (const auto& scorer : scorers) {
    if (scorer) tally.wrong += scorer->counts();
  }
  return tally.ToScore(model.panel, stride * model.layer_um, design);
}

}  // namespace vatplan
