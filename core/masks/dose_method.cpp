#include "core/masks/dose_method.h"

#include <fmt/core.h>

#include <memory>

#include "core/masks/block_solver.h"
#include "core/masks/bonding.h"
#include "core/masks/column_bounds.h"

namespace vatplan {
namespace {

// Shares of the method's time.
constexpr double kTargetShare = 0.15;
constexpr double kSolveShare = 0.73;
constexpr double kJoinShare = 0.02;
constexpr double kBondShare = 0.10;

// A crowded plate gets thinner slabs, which take longer but bound the memory.
constexpr int kSlabStepLayers = kSlabLayers / 3;
constexpr size_t kFullSlabRuns = 16'000'000;

// A pixel belongs to the design's body when this much of it should cure.
constexpr float kBodyShare = 0.25f;

}  // namespace

MaskSolution SolveDose(const MaskProblem& given, Execution& execution) {
  const CureModel& model = given.model;
  MaskProblem problem = {given.design, model, WithLeadLayers(model, given.exposures_s),
                         given.bottom_layers};
  problem.draft = given.draft;
  const SolverSetup setup(problem);
  const int layer_count = static_cast<int>(problem.exposures_s.size());
  const BlockGrid grid(
      Intersection(problem.design.Footprint().Grown(setup.outset_px), model.PanelBox()),
      setup.halo_px);

  MaskStack stack = {std::vector<GreyImage>(layer_count), problem.exposures_s};
  std::vector<GreyImage> body(layer_count);
  std::vector<CureTarget> targets(layer_count);
  std::vector<std::vector<bool>> touched(layer_count, std::vector<bool>(grid.count()));
  std::vector<std::unique_ptr<BlockSolver>> solvers(execution.threads());
  int first_target = layer_count;
  const auto make_targets_from = [&](int first) {
    const int count = first_target - first;
    execution.ParallelFor(count, kTargetShare * count / layer_count, [&](int i, int /*worker*/) {
      const int layer = first + i;
      targets[layer] = MakeCureTarget(problem.design, layer, model.panel, setup.kernel.cells_across,
                                      model.continuous);
      grid.FlagTouched(targets[layer], setup.outset_px, touched[layer]);
      if (given.draft) return;
      body[layer] = MapValues(targets[layer], [](uint32_t target) -> uint8_t {
        return MeanShare(target) >= kBodyShare ? 255 : 0;
      });
    });
    first_target = first;
  };
  const auto target_runs = [&] {
    size_t runs = 0;
    for (const CureTarget& target : targets) runs += target.run_count();
    return runs;
  };
  for (int end = layer_count; end > given.first_wanted;) {
    Slab slab = {end, end, end};
    do {
      slab.first_kept = std::max(given.first_wanted, slab.first_kept - kSlabStepLayers);
      slab.first = std::max(0, slab.first_kept - std::max(setup.reach_layers, setup.lead_layers));
      make_targets_from(slab.first);
    } while (end - slab.first_kept < kSlabLayers && slab.first > 0 &&
             slab.first_kept > given.first_wanted && target_runs() < kFullSlabRuns);
    if (slab.first == 0) slab.first_kept = given.first_wanted;
    const int kept = end - slab.first_kept;
    const double share = static_cast<double>(kept) / layer_count;

    const int first_lit = std::max(0, slab.first_kept - setup.lead_layers);
    const std::vector<int> blocks =
        FlaggedBlocks(std::span(touched).subspan(first_lit, end - first_lit));
    std::vector<std::vector<GreyImage>> parts(blocks.size());
    const int block_count = static_cast<int>(blocks.size());
    execution.ParallelFor(block_count, kSolveShare * share, [&](int i, int worker) {
      if (!solvers[worker]) {
        solvers[worker] = std::make_unique<BlockSolver>(problem, setup);
      }
      parts[i] =
          solvers[worker]->Solve(slab, grid.Frame(blocks[i]), grid.Core(blocks[i]), targets, stack);
    });

    execution.ParallelFor(kept, kJoinShare * share, [&](int i, int /*worker*/) {
      stack.masks[slab.first_kept + i] = JoinParts(grid, blocks, parts, i);
      targets[slab.first_kept + i] = {};
    });
    end = slab.first_kept;
  }
  solvers.clear();

  MaskSolution solution = {std::move(stack), {}};
  if (given.draft) return solution;
  if (model.continuous) {
    // No layer gels by itself here, so there is nothing to bond.
    TrimStack(given.design.layer_count(), solution.stack);
    execution.Advance(kBondShare);
    return solution;
  }
  const std::vector<int> floating =
      BondLayers(model.EvenWithin(problem.design.Footprint(), true), std::move(body),
                 solution.stack, execution, kBondShare);
  if (!floating.empty()) {
    solution.warnings.push_back(fmt::format(
        "{} region{} of the design start{} with nothing beneath, the first in layer {}. Add "
        "supports or turn the part.",
        floating.size(), floating.size() == 1 ? "" : "s", floating.size() == 1 ? "s" : "",
        floating.front()));
  }
  return solution;
}

}  // namespace vatplan
