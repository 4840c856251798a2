#include "core/masks/block_rules.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/dose/block_kernel.h"
#include "core/masks/column_bounds.h"

namespace vatplan {
namespace {

// `whole` has the blur that a leaning spot gets along its diagonal too. It is near enough for the
// adjoint.
AxisTaps MakeAxisTaps(const Spot& spot, const Spot& whole, int cells_across) {
  constexpr double kLeastWeight = 1e-3;
  constexpr double kLeastRoughWeight = 1e-2;
  AxisTaps taps;
  taps.centre = spot.TapsAt(0.5, kLeastRoughWeight);
  taps.radius = taps.centre.Radius();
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

int CellsAcross(const MaskProblem& problem) {
  // Above this blur the dose is smooth enough within a pixel for one cell to describe it.
  constexpr double kSmoothSigmaPx = 0.75;
  // Where the blur is only roughly known, finer cells would gain nothing.
  for (const Scenario& scenario : problem.scenarios) {
    if (std::max(scenario.model.spot_x.sigma_px, scenario.model.spot_y.sigma_px) >= kSmoothSigmaPx)
      return 1;
  }
  return problem.model.least_sigma_px >= kSmoothSigmaPx ? 1 : 2;
}

}  // namespace

SolverKernel MakeSolverKernel(const CureModel& model, const LeaningSpot& spot, int cells_across) {
  SolverKernel kernel;
  kernel.cells_across = cells_across;
  kernel.x = MakeAxisTaps(spot.x, spot.whole_x, kernel.cells_across);
  kernel.y = MakeAxisTaps(spot.y, spot.whole_y, kernel.cells_across);
  kernel.carry = static_cast<float>(model.carry);
  const double root_through = model.DoseToCure(0.25);
  // A continuous job's total is the dose in the middle of its cell.
  kernel.root_middle = static_cast<float>(model.continuous ? 1 : (1 + root_through) / 2);
  kernel.root_width = static_cast<float>(root_through - 1);
  return kernel;
}

SolverSetup::SolverSetup(const MaskProblem& problem)
    : kernel(MakeSolverKernel(problem.model, {problem.model.spot_x, problem.model.spot_y},
                              CellsAcross(problem))) {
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
  most_dark_layers = reach_layers;
  if (problem.weakest && !problem.scenarios.empty()) {
    most_dark_layers = std::min(
        reach_layers, problem.weakest->LayersToFade(problem.weakest->SaturatedDose(exposure_s), 1));
    reach_layers = most_dark_layers;
  }
  lead_layers = LeadLayers(model, exposure_s);
  // Deep light ties more layers together, which takes longer to settle. Whole pixels settle sooner
  // than quarters.
  const int spared = kernel.cells_across == 1 && !model.continuous ? 2 : 0;
  iterations = problem.draft ? 3 : std::clamp(2 * reach_layers / 3, 7, 18) - spared;
}

void BlockRules::Find(const MaskProblem& problem, const SolverSetup& setup, const BlockTask& task) {
  constexpr int kRowsAtOnce = 8;  // as many as stay in registers
  const Slab& slab = task.slab;
  const CureModel& model = problem.model;
  const int count = slab.end - slab.first;
  layers_.resize(count);
  near_outside_.resize(count);
  near_inside_.resize(count);
  const BitPlane on_panel = BoxBits(model.PanelBox(), task.frame);
  for (int i = 0; i < count; ++i) {
    const int layer = slab.first + i;
    Layer& rules = layers_[i];
    const double saturated = model.SaturatedDose(problem.exposures_s[layer]);
    if (setup.lead_layers == 0 && task.targets[i].empty()) {
      rules = {};
      near_outside_[i].fill(~BitRow{0});
      rules.target.some_outside = near_outside_[i];
      continue;
    }
    const DesignBits occupancy = BitsOf(task.targets[i], kFullTarget);
    rules.target = {occupancy.some_inside, occupancy.some_outside};
    near_outside_[i] = Dilated(occupancy.some_outside, WhiteInsetPx(model.spot_x, saturated),
                               WhiteInsetPx(model.spot_y, saturated));
    // The core is white: whatever is too far from any face beside or below it to matter. A bottom
    // layer's interior is white whatever lies below.
    const int lowest = layer < problem.bottom_layers ? i : std::max(0, i - setup.reach_layers);
    for (int y = 0; y < kBlockPx; y += kRowsAtOnce) {
      std::array<BitRow, kRowsAtOnce> near = {};
      for (int below = lowest; below <= i; ++below) {
        for (int row = 0; row < kRowsAtOnce; ++row)
          AsVector(near[row]) |= AsVector(near_outside_[below][y + row]);
      }
      for (int row = 0; row < kRowsAtOnce; ++row)
        AsVector(rules.pinned[y + row]) = ~AsVector(near[row]);
    }
    near_inside_[i] = Dilated(occupancy.some_inside, setup.outset_px, setup.outset_px);
    rules.usable = {};
    for (int below = std::max(0, i - setup.lead_layers); below <= i; ++below) {
      rules.usable = rules.usable | (near_inside_[below] & on_panel);
    }
  }
}

BitPlane BlockRules::Solved(int index) const noexcept {
  const Layer& own = layers_[index];
  return (own.usable | layers_[std::min<size_t>(index + 1, layers_.size() - 1)].usable) &
         ~own.pinned;
}

void SpreadBits(uint16_t bits, Segment::Bytes& bytes) noexcept {
  for (int half = 0; half < 2; ++half) {
    const uint64_t picked =
        (bits >> (8 * half) & 0xFF) * uint64_t{0x0101010101010101} & 0x8040201008040201;
    const uint64_t ones = (picked + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
    std::memcpy(&bytes[8 * half], &ones, sizeof(ones));
  }
}

GreyImage BlockGreys::Runs(const Box& frame, const Box& core) const {
  BitPlane changes;
  FindChanges(&greys_[kMargin], kStride, changes);
  const int left = core.x0 - frame.x0;
  const int right = core.x1 - frame.x0;
  const BitRow within = BitRange(left + 1, right);
  std::array<uint32_t, kBlockPx> row_starts;
  std::array<Run<uint8_t>, kBlockPx*(kBlockPx + 1) + 1> runs;
  uint32_t count = 0;
  for (int y = core.y0 - frame.y0, row = 0; y < core.y1 - frame.y0; ++y, ++row) {
    const uint8_t* greys = &greys_[y * kStride + kMargin];
    row_starts[row] = count;
    runs[count] = MakeRun(core.x0, greys[left]);
    count += greys[left] != 0;
    for (BitRow bits = changes[y] & within; bits != 0; bits &= bits - 1) {
      const int x = LowestBit(bits);
      runs[count++] = MakeRun(frame.x0 + x, greys[x]);
    }
    runs[count] = MakeRun<uint8_t>(core.x1, 0);
    count += greys[right - 1] != 0;
  }
  return {core.y0, std::span(row_starts).first(core.height()), std::span(runs).first(count)};
}

}  // namespace vatplan
