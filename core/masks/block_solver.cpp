#include "core/masks/block_solver.h"

#include <cmath>

#include "core/dose/score_kernel.h"
#include "core/masks/column_bounds.h"

namespace vatplan {
namespace {

// Steps start overlong, to get there sooner, and end short, to settle.
constexpr float kFirstStep = 2.4f;
constexpr float kLastStep = 0.8f;
// Light this close to white is not worth a grey pixel in the file.
constexpr float kSnapToWhite = 0.98f;

}  // namespace

std::vector<GreyImage> BlockSolver::Solve(const Slab& slab, const Box& frame, const Box& core,
                                          std::span<const CureTarget> targets,
                                          const MaskStack& later) {
  const LeaningSpot spot = problem_.model.SpotAt(MiddleOf(frame));
  const SolverKernel& kernel = kernel_ =
      MakeSolverKernel(problem_.model, spot, setup_.kernel.cells_across);
  FillGains(problem_.model, frame, planes_.gains);
  planes_.even = !problem_.model.library;
  const int count = slab.end - slab.first;
  rules_.Find(problem_, setup_, slab, frame, targets);
  LayOutSegments(slab);
  for (int i = 0; i < count; ++i) FillSegments(i, frame, targets[slab.first + i]);

  // Layers above the highest strip never change, and those below the lowest need no totals.
  const auto is_solved = [](const BlockLayer& layer) { return !layer.strips.empty(); };
  const int lowest =
      static_cast<int>(std::find_if(layers_.begin(), layers_.end(), is_solved) - layers_.begin());
  const int solved_end =
      static_cast<int>(layers_.rend() - std::find_if(layers_.rbegin(), layers_.rend(), is_solved));
  if (lowest < solved_end) {
    SumLight(problem_.model, later, slab.end, frame, leant_);
    LeanPlane({spot.x, spot.y}, leant_, &planes_.gains, planes_.total);
    for (int i = count - 1; i >= solved_end; --i) ApplyGoals(kernel, layers_[i], planes_);
    total_after_slab_ = planes_.total;
    for (int iteration = 0; iteration < setup_.iterations; ++iteration) {
      for (int i = solved_end - 1; i >= lowest; --i) {
        ApplyGoals(kernel, layers_[i], planes_);
        if (spot.leans() && !layers_[i].strips.empty())
          LeanPlane(spot, planes_.total, nullptr, leant_);
        MeasureLoss(kernel, spot.leans() ? leant_ : planes_.total, layers_[i], planes_);
      }
      const float done = static_cast<float>(iteration) / static_cast<float>(setup_.iterations - 1);
      const float step_size = kFirstStep + (kLastStep - kFirstStep) * done * done;
      for (int i = lowest; i < solved_end; ++i) ReplanGoals(kernel, step_size, layers_[i], planes_);
      planes_.total = total_after_slab_;
    }
  }

  std::vector<GreyImage> masks(slab.end - slab.first_kept);
  for (int i = count - 1; slab.first + i >= slab.first_kept; --i) {
    if (i >= lowest && i < solved_end) ApplyGoals(kernel, layers_[i], planes_);
    if (layers_[i].strips.empty() && !AnySet(rules_[i].pinned)) continue;
    masks[slab.first + i - slab.first_kept] = Quantise(layers_[i], frame, core);
  }
  return masks;
}

void BlockSolver::LayOutSegments(const Slab& slab) {
  const int count = slab.end - slab.first;
  layers_.resize(count);
  std::vector<size_t> starts = {0};
  for (int i = 0; i < count; ++i) {
    BlockLayer& layer = layers_[i];
    const double exposure_s = problem_.exposures_s[slab.first + i];
    layer.black_dose = static_cast<float>(problem_.model.BlackDose(exposure_s));
    layer.white_dose = static_cast<float>(problem_.model.WhiteDose(exposure_s));
    layer.saturated_dose = static_cast<float>(problem_.model.SaturatedDose(exposure_s));
    const BlockRules::Layer& own = rules_[i];
    for (int y = 0; y < kBlockPx; ++y) {
      for (int column = 0; column < kBlockColumns; ++column) {
        layer.kinds[y][column] =
            SegmentBits(own.pinned[y], column) != 0 ? BlockLayer::kWhite : BlockLayer::kBlack;
      }
    }
    FindStrips(rules_.Solved(i), layer.strips);
    starts.push_back(starts.back());
    for (const Strip& strip : layer.strips) {
      starts.back() += strip.rows;
      for (int row = 0; row < strip.rows; ++row) {
        layer.kinds[strip.first_row + row][strip.column] = BlockLayer::kSolved;
      }
    }
  }
  if (segments_.size() < starts.back()) {
    segments_ = std::vector<Segment>();  // freed first, so that the two never coexist
    segments_.resize(starts.back() + starts.back() / 4);
  }
  for (int i = 0; i < count; ++i) {
    layers_[i].segments = std::span(segments_).subspan(starts[i], starts[i + 1] - starts[i]);
  }
}

void BlockSolver::FillSegments(int index, const Box& frame, const CureTarget& target) {
  BlockLayer& layer = layers_[index];
  if (layer.strips.empty()) return;
  Segment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      ReadSegment(target, frame.x0 + strip.x(), frame.y0 + y, segment->target.data());
      SpreadBits(SegmentBits(rules_[index].pinned[y], strip.column), segment->pinned);
      SpreadBits(SegmentBits(rules_[index].usable[y], strip.column), segment->usable);
      segment->continues_below =
          index > 0 && layers_[index - 1].kinds[y][strip.column] == BlockLayer::kSolved;
    }
  }
  planes_.total.Clear();
  planes_.total.Add(target, frame, MeanShare);
  GuessGoals(kernel_, layer, planes_);
}

// The rounding error stays in the totals, so the layer before makes up for it.
GreyImage BlockSolver::Quantise(const BlockLayer& layer, const Box& frame, const Box& core) {
  const GreyResponse& response = problem_.model.response;
  BlockGreys greys;
  for (int y = 0; y < kBlockPx; ++y) {
    for (int column = 0; column < kBlockColumns; ++column) {
      std::memset(greys.At(column * kSegmentPx, y),
                  layer.kinds[y][column] == BlockLayer::kWhite ? 255 : 0, kSegmentPx);
    }
  }
  const float white_dose = layer.white_dose;
  const Segment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      // In steps, so that all but the look-ups vectorise.
      const float* gains = planes_.GainsAt(strip.x(), y);
      Segment::Floats shares;
      for (int lane = 0; lane < kSegmentPx; ++lane) {
        const float share = segment->light[lane] / (white_dose * gains[lane]);
        shares[lane] = share > kSnapToWhite ? 1 : share;
      }
      Segment::Bytes own;
      for (int lane = 0; lane < kSegmentPx; ++lane) {
        own[lane] = response.NearestGrey(shares[lane]);
        shares[lane] = response.Light(own[lane]);
      }
      for (int lane = 0; lane < kSegmentPx; ++lane) {
        shares[lane] = shares[lane] * white_dose * gains[lane] - segment->light[lane];
      }
      float* totals = planes_.total.At(strip.x(), y);
      for (int lane = 0; lane < kSegmentPx; ++lane) totals[lane] += shares[lane];
      std::memcpy(greys.At(strip.x(), y), own.data(), kSegmentPx);
    }
  }

  return greys.Runs(frame, core);
}

}  // namespace vatplan
