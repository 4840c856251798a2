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

// `whole` has the blur that a leaning spot gets along its diagonal too. It is near enough for the
// adjoint.
AxisTaps MakeAxisTaps(const Spot& spot, const Spot& whole, int cells_across) {
  constexpr double kLeastWeight = 1e-3;
  constexpr double kLeastRoughWeight = 1e-2;
  AxisTaps taps;
  taps.centre = spot.TapsAt(0.5, kLeastRoughWeight);
  taps.slope = spot.SlopeTaps(kLeastRoughWeight / (1 + spot.sigma_px * spot.sigma_px));
  taps.radius = std::max(taps.centre.Radius(), taps.slope.Radius());
  for (int cell = 0; cell < cells_across; ++cell) {
    const double offset_px = (cell + 0.5) / cells_across;
    const auto cut_taps = [&](const Spot& own) {
      Taps cut = own.TapsAt(offset_px, kLeastWeight);
      // The tails that were cut go back in, so that flat areas keep their dose.
      const double gain = own.TapsAt(offset_px, 0).Sum() / std::max(cut.Sum(), 1e-12);
      for (float& weight : cut.weights) weight = static_cast<float>(weight * gain);
      return cut;
    };
    taps.cells[cell] = cut_taps(spot);
    taps.adjoint[cell] = cut_taps(whole).Reversed();
    taps.radius = std::max(taps.radius, taps.cells[cell].Radius());
  }
  return taps;
}

SolverKernel MakeSolverKernel(const CureModel& model, const LeaningSpot& spot) {
  // Above this blur the dose is smooth enough within a pixel for one cell to describe it.
  constexpr double kSmoothSigmaPx = 0.75;
  SolverKernel kernel;
  const bool smooth = model.least_sigma_px >= kSmoothSigmaPx;
  kernel.cells_across = smooth ? 1 : 2;
  kernel.x = MakeAxisTaps(spot.x, spot.whole_x, kernel.cells_across);
  kernel.y = MakeAxisTaps(spot.y, spot.whole_y, kernel.cells_across);
  kernel.carry = static_cast<float>(model.carry);
  const double root_through = model.DoseToCure(0.25);
  // A continuous job's total is the dose in the middle of its cell.
  kernel.root_middle = static_cast<float>(model.continuous ? 1 : (1 + root_through) / 2);
  kernel.root_width = static_cast<float>(root_through - 1);
  return kernel;
}

// How far inside its outline a solid can be white without its blur curing the outside.
int WhiteInsetPx(const Spot& spot, double saturated_dose) {
  // A rim that keeps the spill small makes edges easier to place. But a wide grey rim weakens the
  // part, so past a few pixels it grows only while the spill comes near to curing.
  constexpr int kUsualRimPx = 4;
  constexpr double kSmallSpill = 0.15;
  constexpr double kLargestSpill = 0.7;
  const auto spill = [&](int inset_px) {
    return saturated_dose / 2 * std::erfc(inset_px / (spot.WidestPx() * std::sqrt(2.0)));
  };
  int inset_px = 2;
  while (spill(inset_px) > (inset_px < kUsualRimPx ? kSmallSpill : kLargestSpill)) ++inset_px;
  return inset_px;
}

void SpreadBits(uint16_t bits, Segment::Bytes& bytes) noexcept {
  for (int half = 0; half < 2; ++half) {
    const uint64_t picked =
        (bits >> (8 * half) & 0xFF) * uint64_t{0x0101010101010101} & 0x8040201008040201;
    const uint64_t ones = (picked + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
    std::memcpy(&bytes[8 * half], &ones, sizeof(ones));
  }
}

}  // namespace

SolverSetup::SolverSetup(const MaskProblem& problem)
    : kernel(MakeSolverKernel(problem.model, {problem.model.spot_x, problem.model.spot_y})) {
  // Beyond this, memory and time grow while the faces are far too deep to save.
  constexpr int kMostReachLayers = 2 * kSlabLayers;
  const CureModel& model = problem.model;
  const double sigma_px = std::max(model.spot_x.sigma_px, model.spot_y.sigma_px);
  const double widest_px = std::max(model.spot_x.WidestPx(), model.spot_y.WidestPx());
  halo_px = static_cast<int>(std::ceil(std::max(5 * sigma_px, 3.5 * widest_px))) + 2;
  outset_px = std::max(1, static_cast<int>(std::lround(sigma_px)));
  const double exposure_s = problem.exposures_s.back();
  reach_layers =
      std::min(kMostReachLayers, model.LayersToFade(model.SaturatedDose(exposure_s), 1) + 1);
  lead_layers = LeadLayers(model, exposure_s);
  // Deep light ties more layers together, which takes longer to settle.
  iterations = problem.draft ? 3 : std::clamp(2 * reach_layers / 3, 7, 18);
}

std::vector<GreyImage> BlockSolver::Solve(const Slab& slab, const Box& frame, const Box& core,
                                          std::span<const CureTarget> targets,
                                          const MaskStack& later) {
  const LeaningSpot spot = problem_.model.SpotAt(MiddleOf(frame));
  const SolverKernel& kernel = kernel_ = MakeSolverKernel(problem_.model, spot);
  FillGains(problem_.model, frame, planes_.gains);
  planes_.even = !problem_.model.library;
  const int count = slab.end - slab.first;
  FindRules(slab, frame, targets);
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
    masks[slab.first + i - slab.first_kept] = Quantise(layers_[i], frame, core);
  }
  return masks;
}

void BlockSolver::FindRules(const Slab& slab, const Box& frame,
                            std::span<const CureTarget> targets) {
  const CureModel& model = problem_.model;
  const int count = slab.end - slab.first;
  rules_.resize(count);
  near_outside_.resize(count);
  near_inside_.resize(count);
  const BitPlane on_panel = BoxBits(model.PanelBox(), frame);
  for (int i = 0; i < count; ++i) {
    const int layer = slab.first + i;
    const Occupancy occupancy = OccupancyOf(targets[layer], kFullTarget, frame);
    const double saturated = model.SaturatedDose(problem_.exposures_s[layer]);
    near_outside_[i] = Dilated(occupancy.some_outside, WhiteInsetPx(model.spot_x, saturated),
                               WhiteInsetPx(model.spot_y, saturated));
    // The core is white: whatever is too far from any face beside or below it to matter. A bottom
    // layer's interior is white whatever lies below.
    const int lowest = layer < problem_.bottom_layers ? i : std::max(0, i - setup_.reach_layers);
    Rules& rules = rules_[i];
    rules.pinned.fill(~BitRow{0});
    for (int below = lowest; below <= i; ++below) {
      for (int y = 0; y < kBlockPx; ++y) rules.pinned[y] &= ~near_outside_[below][y];
    }
    near_inside_[i] = Dilated(occupancy.some_inside, setup_.outset_px, setup_.outset_px);
    rules.usable = {};
    for (int below = std::max(0, i - setup_.lead_layers); below <= i; ++below) {
      for (int y = 0; y < kBlockPx; ++y) rules.usable[y] |= near_inside_[below][y] & on_panel[y];
    }
  }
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
    // A layer is solved where it has free pixels, and where the next layer's light falls outside.
    const Rules& own = rules_[i];
    const Rules& next = rules_[std::min(i + 1, count - 1)];
    BitPlane solved;
    for (int y = 0; y < kBlockPx; ++y) {
      solved[y] = (own.usable[y] | next.usable[y]) & ~own.pinned[y];
      for (int column = 0; column < kBlockColumns; ++column) {
        layer.kinds[y][column] =
            SegmentBits(own.pinned[y], column) != 0 ? BlockLayer::kWhite : BlockLayer::kBlack;
      }
    }
    FindStrips(solved, layer.strips);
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
  // With room for the scan below to read past a row's ends.
  constexpr int kMargin = 8;
  std::array<std::array<uint8_t, kBlockPx + 2 * kMargin>, kBlockPx> greys;
  for (int y = 0; y < kBlockPx; ++y) {
    for (int column = 0; column < kBlockColumns; ++column) {
      std::memset(&greys[y][kMargin + column * kSegmentPx],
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
      std::memcpy(&greys[y][kMargin + strip.x()], own.data(), kSegmentPx);
    }
  }

  GreyImage mask;
  for (int y = core.y0; y < core.y1; ++y) {
    uint8_t* row = &greys[y - frame.y0][kMargin + core.x0 - frame.x0];
    row[-1] = 0;
    std::memset(row + core.width(), 0, kMargin);
    mask.BeginRow(y);
    for (int x = 0; x <= core.width(); x += 8) {
      std::array<uint64_t, 2> words;
      std::memcpy(&words[0], row + x - 1, 8);
      std::memcpy(&words[1], row + x, 8);
      for (uint64_t changes = words[0] ^ words[1]; changes != 0;) {
        const int byte = __builtin_ctzll(changes) / 8;
        mask.SetFrom(core.x0 + x + byte, row[x + byte]);
        changes &= ~(uint64_t{0xFF} << (8 * byte));
      }
    }
  }
  return mask;
}

}  // namespace vatplan
