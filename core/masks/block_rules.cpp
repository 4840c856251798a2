#include "core/masks/block_rules.h"

#include <algorithm>
#include <cmath>
#include <cstring>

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
  // Deep light ties more layers together, which takes longer to settle.
  iterations = problem.draft ? 3 : std::clamp(2 * reach_layers / 3, 7, 18);
}

void BlockRules::Find(const MaskProblem& problem, const SolverSetup& setup, const Slab& slab,
                      const Box& frame, std::span<const CureTarget> targets) {
  const CureModel& model = problem.model;
  const int count = slab.end - slab.first;
  layers_.resize(count);
  near_outside_.resize(count);
  near_inside_.resize(count);
  const BitPlane on_panel = BoxBits(model.PanelBox(), frame);
  for (int i = 0; i < count; ++i) {
    const int layer = slab.first + i;
    const Occupancy occupancy = OccupancyOf(targets[layer], kFullTarget, frame);
    const double saturated = model.SaturatedDose(problem.exposures_s[layer]);
    if (setup.lead_layers == 0 && !AnySet(occupancy.some_inside)) {
      near_outside_[i] = occupancy.some_outside;
      layers_[i] = {};
      continue;
    }
    near_outside_[i] = Dilated(occupancy.some_outside, WhiteInsetPx(model.spot_x, saturated),
                               WhiteInsetPx(model.spot_y, saturated));
    // The core is white: whatever is too far from any face beside or below it to matter. A bottom
    // layer's interior is white whatever lies below.
    const int lowest = layer < problem.bottom_layers ? i : std::max(0, i - setup.reach_layers);
    Layer& rules = layers_[i];
    rules.pinned.fill(~BitRow{0});
    for (int below = lowest; below <= i; ++below) {
      for (int y = 0; y < kBlockPx; ++y) rules.pinned[y] &= ~near_outside_[below][y];
    }
    near_inside_[i] = Dilated(occupancy.some_inside, setup.outset_px, setup.outset_px);
    rules.usable = {};
    for (int below = std::max(0, i - setup.lead_layers); below <= i; ++below) {
      for (int y = 0; y < kBlockPx; ++y) rules.usable[y] |= near_inside_[below][y] & on_panel[y];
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

GreyImage BlockGreys::Runs(const Box& frame, const Box& core) {
  GreyImage mask;
  for (int y = core.y0; y < core.y1; ++y) {
    uint8_t* row = At(core.x0 - frame.x0, y - frame.y0);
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
