#include "core/masks/block_solver.h"

#include <cmath>

#include "core/dose/score_kernel.h"
#include "core/masks/column_bounds.h"

namespace vatplan {
namespace {

// Steps start overlong, to get there sooner, and end short, to settle.
constexpr float kFirstStep = 2.4f;
constexpr float kLastStep = 0.8f;
}  // namespace

std::vector<GreyImage> BlockSolver::Solve(const Slab& slab, const Box& frame, const Box& core,
                                          std::span<const CureTarget> targets,
                                          const MaskStack& later) {
  const BlockGrid grid(frame, 0);
  BlockMasks masks(grid, later);
  for (int layer = slab.end; layer < problem_.model.EndOfLight(later, slab.end); ++layer)
    masks.Cut(layer);
  std::vector<std::vector<FrameSpan<uint32_t>>> spans;
  for (int layer = slab.first; layer < slab.end; ++layer)
    spans.push_back(SpansWithin(targets[layer], frame));
  return Solve({slab, frame, core, {spans.begin(), spans.end()}, masks, 0});
}

std::vector<GreyImage> BlockSolver::Solve(const BlockTask& task) {
  const auto& [slab, frame, core, targets, later, block] = task;
  const LeaningSpot spot = problem_.model.SpotAt(MiddleOf(frame));
  const SolverKernel& kernel = kernel_ =
      MakeSolverKernel(problem_.model, spot, setup_.kernel.cells_across);
  FillGains(problem_.model, frame, planes_.gains);
  planes_.even = !problem_.model.library;
  const int count = slab.end - slab.first;
  rules_.Find(problem_, setup_, task);
  LayOutSegments(slab);
  for (int i = 0; i < count; ++i) FillSegments(i, targets[i]);

  // Layers above the highest strip never change, and those below the lowest need no totals.
  const auto is_solved = [](const BlockLayer& layer) { return !layer.strips.empty(); };
  const int lowest =
      static_cast<int>(std::find_if(layers_.begin(), layers_.end(), is_solved) - layers_.begin());
  const int solved_end =
      static_cast<int>(layers_.rend() - std::find_if(layers_.rbegin(), layers_.rend(), is_solved));
  if (lowest < solved_end) {
    later.SumLight(problem_.model, slab.end, block, leant_);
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
    static_assert(BlockLayer::kBlack == 0 && BlockLayer::kWhite == 1);
    std::array<uint16_t, kBlockPx * kBlockColumns> pinned;
    std::array<uint8_t, pinned.size()> kinds;
    std::memcpy(pinned.data(), own.pinned.data(), sizeof(pinned));
    for (size_t at = 0; at < pinned.size(); ++at) kinds[at] = pinned[at] != 0;
    std::memcpy(&layer.kinds, kinds.data(), sizeof(kinds));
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
  // A total matters only where this layer or one before it reads it.
  BitPlane read = {};
  std::vector<Strip> followed;
  for (int i = 0; i < count; ++i) {
    BitRow added = 0;
    for (const Strip& strip : layers_[i].strips) {
      const BitRow columns = BitRange(strip.x(), strip.x() + kSegmentPx);
      for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y) {
        added |= columns & ~read[y];
        read[y] |= columns;
      }
    }
    if (added != 0)
      FindStrips(Dilated(read, kernel_.x.radius + problem_.model.lean_px,
                         kernel_.y.radius + problem_.model.lean_px),
                 followed);
    layers_[i].followed = followed;
    layers_[i].segments = std::span(segments_).subspan(starts[i], starts[i + 1] - starts[i]);
  }
}

void BlockSolver::FillSegments(int index, SampleSpans target) {
  BlockLayer& layer = layers_[index];
  if (layer.strips.empty()) return;
  target_.Read(target, kFullTarget, rules_[index].target);
  Segment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    target_.CopyStrip(strip, segment->target.data(), sizeof(Segment) / sizeof(uint32_t));
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      SpreadBits(SegmentBits(rules_[index].pinned[y], strip.column), segment->pinned);
      SpreadBits(SegmentBits(rules_[index].usable[y], strip.column), segment->usable);
      segment->continues_below =
          index > 0 && layers_[index - 1].kinds[y][strip.column] == BlockLayer::kSolved;
    }
  }
  PaintTarget(target, planes_.total);
  GuessGoals(kernel_, layer, planes_);
}

GreyImage BlockSolver::Quantise(const BlockLayer& layer, const Box& frame, const Box& core) {
  for (int y = core.y0 - frame.y0; y < core.y1 - frame.y0; ++y) {
    const std::array<BlockLayer::Kind, kBlockColumns> kinds = layer.kinds[y];
    for (int column = 0; column < kBlockColumns; ++column) {
      static constexpr auto kFilled = [] {
        std::array<Segment::Bytes, 3> filled = {};
        filled[BlockLayer::kWhite].fill(255);
        return filled;
      }();
      std::memcpy(greys_.At(column * kSegmentPx, y), kFilled[kinds[column]].data(), kSegmentPx);
    }
  }
  RoundToGreys(problem_.model.response, layer, planes_, greys_.At(0, 0), BlockGreys::kStride);
  return greys_.Runs(frame, core);
}

}  // namespace vatplan
