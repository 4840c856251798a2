#include "core/dose/score.h"

#include <memory>

#include "core/base/run_pairs.h"
#include "core/dose/error_sample.h"
#include "core/dose/hazards.h"
#include "core/dose/large_job.h"
#include "core/dose/recent_light_kernel.h"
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

// Over the mean: where pixels do not fill their places, and at the highest dose that is scored.
constexpr double kBrightestSample = 4;

// Scores blocks for one thread.
class BlockScorer {
 public:
  // By layer of the slab, the core's part of a CureSurvey.
  struct Parts {
    std::vector<GreyImage> faults;
    std::vector<GreyImage> frail;
  };

  BlockScorer(const CureModel& model, const BlockGrid& grid, const BlockMasks& masks,
              const ScoreOptions& options)
      : doses_(model, recent_, kScoreSamples),
        model_(model),
        grid_(grid),
        masks_(masks),
        stack_(masks.stack()),
        stride_(options.stride),
        spot_(model.spot_x, model.spot_y),
        kernels_(MakeScoreKernels(model, spot_)) {
    if (options.survey && !model.continuous) {
      hazards_ = std::make_unique<BlockHazards>(model, options.extremes, recent_);
    }
  }

  const SampleCounts& counts() const { return counts_; }

  // How many layers above a slab Add may read.
  int LayersAbove() const {
    return std::max(Exposures(0), model_.law().adds_up() ? model_.CarryLayers(stack_) + 1 : 0);
  }

  // Only the layers that are `phase` past a multiple of the stride count. `busy` is the first
  // and the end of the slab's layers in which the block has any design or light.
  Parts Add(int block, int first_layer, std::span<const BlockSpans<uint32_t>> design,
            const std::array<int, 2>& busy, int phase) {
    const int layer_count = static_cast<int>(design.size());
    const Box frame = grid_.Frame(block);
    const Box core = grid_.Core(block);
    Start(block, first_layer, first_layer + busy[1]);
    Parts parts = {std::vector<GreyImage>(layer_count), std::vector<GreyImage>(layer_count)};
    for (int i = busy[1] - 1; i >= busy[0]; --i) {
      const bool counts = (first_layer + i) % stride_ == phase;
      if (model_.continuous && counts) next_total_ = total_;
      const LightPatch& patch = AddLight(first_layer + i, block);
      if (model_.law().adds_up()) StepTotal(patch, model_, total_);
      if (!counts) continue;
      wanted_ = BitsOf(design[i][block], kAllSamples, kCentreSample);
      design_.Read(design[i][block], kAllSamples, wanted_);
      FaultBits faults = CountLayer(core);
      if (hazards_) parts.frail[i] = hazards_->Find(wanted_, core, faults);
      parts.faults[i] = FaultImage(faults, frame);
    }
    return parts;
  }

 private:
  static constexpr double kFaintDose = 1 / kDoseFactors[2];

  // How many the recent light must keep, for a slab from this layer on.
  int Exposures(int first) const {
    double longest_s = 0;
    for (int layer = first; layer < stack_.layer_count(); ++layer) {
      longest_s = std::max(longest_s, stack_.exposures_s[layer]);
    }
    return std::max(hazards_ ? hazards_->Exposures(longest_s) : 1,
                    model_.law().adds_up()
                        ? 1
                        : RecentDoses::Exposures(model_, model_.law(), longest_s, kFaintDose));
  }

  const LightPatch& AddLight(int layer, int block) {
    return recent_.Add(masks_.Spans(layer, block),
                       layer < stack_.layer_count() ? stack_.exposures_s[layer] : 0);
  }

  // With the light of the layers from `end` on.
  void Start(int block, int first, int end) {
    const Box frame = grid_.Frame(block);
    if (model_.library) {
      spot_ = model_.SpotAt(MiddleOf(frame));
      kernels_ = MakeScoreKernels(model_, spot_);
      FillGains(model_, frame, gains_);
    }
    if (model_.law().adds_up()) masks_.SumLight(model_, end, block, total_);
    const int exposures = std::min(Exposures(first), std::max(end, stack_.layer_count()) - first);
    recent_.Start(frame, exposures);
    doses_.Start();
    if (hazards_) hazards_->Start();
    for (int layer = std::min(stack_.layer_count(), end + exposures - 1) - 1; layer >= end;
         --layer) {
      AddLight(layer, block);
    }
  }

  FaultBits CountLayer(const Box& core) {
    if (!model_.law().adds_up()) {
      doses_.Follow(model_.law(), kFaintDose);
      FindDoubts(~doses_.SurelyGiven(model_.DoseToCure(1) / kDoseFactors[1]),
                 doses_.PerhapsGiven(kFaintDose), core);
      FaultBits faults;
      CountWrongSamples(kernels_[0], nullptr, &doses_, design_, recent_.frame(), core, strips_,
                        counts_, faults);
      return faults;
    }
    if (!model_.continuous) return CountSummed(kernels_[0], total_, core);
    FaultBits halfway;
    for (int depth = 0; depth < kScoreSamples; ++depth) {
      const CureModel::Mix mix = model_.MixAt(SampleOffset(depth));
      mixed_.SetToSum(static_cast<float>(mix.own), total_, static_cast<float>(mix.next),
                      next_total_);
      const FaultBits faults = CountSummed(kernels_[depth], mixed_, core);
      if (depth == kScoreSamples / 2) halfway = faults;
    }
    return halfway;
  }

  FaultBits CountSummed(const ScoreKernel& kernel, const Plane& even_total, const Box& core) {
    if (model_.library) LeanPlane(spot_, even_total, &gains_, leant_);
    const Plane& total = model_.library ? leant_ : even_total;
    BitPlane maybe_liquid;
    BitPlane maybe_cured;
    ClassifyPlane(kernel, total, maybe_liquid, maybe_cured);
    FindDoubts(Dilated(maybe_liquid, kernel.radius_x, kernel.radius_y),
               Dilated(maybe_cured, kernel.radius_x, kernel.radius_y), core);
    FaultBits faults;
    CountWrongSamples(kernel, &total, nullptr, design_, recent_.frame(), core, strips_, counts_,
                      faults);
    return faults;
  }

  void FindDoubts(const BitPlane& maybe_liquid, const BitPlane& maybe_cured, const Box& core) {
    BitPlane maybe_wrong = BoxBits(core, recent_.frame());
    for (int y = 0; y < kBlockPx; ++y) {
      maybe_wrong[y] &=
          (maybe_liquid[y] & wanted_.some_inside[y]) | (maybe_cured[y] & wanted_.some_outside[y]);
    }
    FindStrips(maybe_wrong, strips_);
  }

  SamplePlane design_;
  DesignBits wanted_;
  Plane total_;
  Plane next_total_;
  Plane mixed_;
  Plane gains_;
  Plane leant_;
  RecentDoses doses_;
  RecentLight recent_;
  std::unique_ptr<BlockHazards> hazards_;
  const CureModel& model_;
  const BlockGrid& grid_;
  const BlockMasks& masks_;
  const MaskStack& stack_;
  int stride_;
  LeaningSpot spot_;
  std::vector<ScoreKernel> kernels_;
  std::vector<Strip> strips_;
  SampleCounts counts_;
};

// No layer of a continuous job cures by itself, so each extreme takes a whole prediction.
void SurveyExtremes(const Extremes& extremes, const MaskStack& stack, const Solid& design,
                    Execution& execution, CureSurvey& survey) {
  CureSurvey strongest;
  ScoreMasks(extremes.weakest, stack, design, {.survey = &survey, .stage_fraction = 0}, execution);
  ScoreMasks(extremes.strongest, stack, design, {.survey = &strongest, .stage_fraction = 0},
             execution);
  for (size_t layer = 0; layer < survey.faults.size(); ++layer) {
    survey.faults[layer] =
        Combined(survey.faults[layer], strongest.faults[layer], [](uint8_t weak, uint8_t strong) {
          return (weak & CureSurvey::kLost) | (strong & CureSurvey::kFilled);
        });
  }
}

}  // namespace

Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 Execution& execution, CureSurvey* survey, int stride) {
  return ScoreMasks(model, stack, design, {.survey = survey, .stride = stride}, execution);
}

Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 const ScoreOptions& options, Execution& execution) {
  CureSurvey* survey = options.survey;
  const int stride = options.stride;
  const std::vector<ScoreKernel> kernels = MakeScoreKernels(model, {model.spot_x, model.spot_y});
  const int halo_px =
      std::max({kernels[0].radius_x + model.lean_px, kernels[0].radius_y + model.lean_px,
                BlockHazards::HaloPx(options.extremes)});
  const Box area = Union(design.Footprint(), LitBox(stack.masks));
  const BlockGrid grid(Intersection(area.Grown(halo_px), model.PanelBox()), halo_px);
  BlockMasks masks(grid, stack);
  std::vector<std::unique_ptr<BlockScorer>> scorers(execution.threads());
  scorers[0] = std::make_unique<BlockScorer>(model, grid, masks, options);
  const CureModel& strongest = options.extremes ? options.extremes->strongest : model;

  const int layer_count = std::max(stack.layer_count(), design.layer_count());
  std::vector<std::vector<bool>> touched(layer_count, std::vector<bool>(grid.count()));
  std::vector<std::unique_ptr<DesignSampler>> samplers(execution.threads());
  // Each row of blocks starts on another layer, so that no flat face is missed or overcounted.
  const auto phase_of = [&](int block_row) { return 3 * block_row % stride; };
  std::vector<std::vector<uint8_t>> rows_by_phase(stride, std::vector<uint8_t>(model.panel.height));
  for (int y = 0; y < model.panel.height; ++y) rows_by_phase[phase_of(grid.RowAt(y))][y] = 1;
  SampleTally tally;
  if (survey) {
    StartSurvey(layer_count, model, options.extremes,
                stack.exposures_s.empty() ? 0 : stack.exposures_s.back(), *survey);
  }
  const bool large = IsLargeJob(design, model);
  const int slab_layers = large ? kSlabLayers / 4 : kSlabLayers;
  for (int end = layer_count; end > 0; end -= slab_layers) {
    const int first = std::max(0, end - slab_layers);
    const double share = options.stage_fraction * (end - first) / layer_count;
    std::vector<DesignLayer> slab(end - first);
    std::vector<BlockSpans<uint32_t>> samples(end - first);
    execution.ParallelFor(end - first, 0.3 * share, [&](int i, int worker) {
      const int layer = first + i;
      if (!samplers[worker])
        samplers[worker] = std::make_unique<DesignSampler>(design, model.panel);
      slab[i] = samplers[worker]->Sample(layer, rows_by_phase[layer % stride]);
      if (survey) survey->body[layer] = BodyOf(slab[i]);
      if (survey && large) survey->body[layer].Pack();
      grid.FlagTouched(slab[i].samples, 0, touched[layer]);
      samples[i] = {grid, slab[i].samples};
      if (!options.sample) slab[i].samples = {};
      if (layer >= stack.layer_count()) return;
      masks.Cut(layer);
      for (int block = 0; block < grid.count(); ++block) {
        if (!masks.Spans(layer, block).empty()) touched[layer][block] = true;
      }
    });
    for (const DesignLayer& layer : slab) tally.AddDesign(layer);

    // Under this many dark layers, the light has faded so far that only black could cure.
    const double longest_s =
        first < stack.layer_count()
            ? *std::max_element(stack.exposures_s.begin() + first, stack.exposures_s.end())
            : 0;
    const int depth_layers =
        model.black_level > 0 ? strongest.CarryLayers(stack)
                              : 1 + strongest.LayersToFade(kBrightestSample * strongest.most_gain *
                                                               strongest.SaturatedDose(longest_s),
                                                           1);
    const int lit_end = std::min(layer_count, end + depth_layers);
    const std::vector<int> blocks =
        FlaggedBlocks(std::span(touched).subspan(first, lit_end - first));
    std::vector<std::vector<GreyImage>> faults(blocks.size());
    std::vector<std::vector<GreyImage>> frail(blocks.size());
    execution.ParallelFor(static_cast<int>(blocks.size()), 0.7 * share, [&](int i, int worker) {
      if (!scorers[worker])
        scorers[worker] = std::make_unique<BlockScorer>(model, grid, masks, options);
      const auto is_touched = [&](const std::vector<bool>& flags) { return flags[blocks[i]]; };
      const auto near = std::span(touched).subspan(first, lit_end - first);
      const auto lowest =
          static_cast<int>(std::find_if(near.begin(), near.end(), is_touched) - near.begin());
      const auto above =
          static_cast<int>(near.rend() - std::find_if(near.rbegin(), near.rend(), is_touched));
      const std::array busy = {std::max(0, lowest - depth_layers), std::min(end - first, above)};
      BlockScorer::Parts parts =
          scorers[worker]->Add(blocks[i], first, samples, busy, phase_of(grid.RowOf(blocks[i])));
      faults[i] = std::move(parts.faults);
      frail[i] = std::move(parts.frail);
    });
    execution.ParallelFor(survey ? end - first : 0, 0, [&](int i, int /*worker*/) {
      survey->faults[first + i] = JoinParts(grid, blocks, faults, i);
      survey->frail[first + i] = JoinParts(grid, blocks, frail, i);
      if (!large) return;
      survey->faults[first + i].Pack();
      survey->frail[first + i].Pack();
    });
    if (options.sample) options.sample->Pick(first, std::move(slab), execution);
    masks.DropFrom(first + scorers[0]->LayersAbove());
  }

  for (const auto& scorer : scorers) {
    if (scorer) tally.wrong += scorer->counts();
  }
  if (survey && options.extremes && model.continuous) {
    const int undercure_layers = survey->undercure_layers;
    SurveyExtremes(*options.extremes, stack, design, execution, *survey);
    survey->undercure_layers = undercure_layers;
  }
  return tally.ToScore(model.panel, stride * model.layer_um, design);
}

}  // namespace vatplan
