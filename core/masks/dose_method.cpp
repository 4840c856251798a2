#include "core/masks/dose_method.h"

#include <fmt/core.h>

#include <atomic>
#include <memory>
#include <utility>

#include "core/dose/large_job.h"
#include "core/geometry/coverage_raster.h"
#include "core/masks/block_solver.h"
#include "core/masks/bonding.h"
#include "core/masks/bracing.h"
#include "core/masks/column_bounds.h"
#include "core/masks/necks.h"
#include "core/masks/range_solver.h"

namespace vatplan {
namespace {

// Shares of the method's time.
constexpr double kTargetShare = 0.15;
constexpr double kSolveShare = 0.73;
constexpr double kJoinShare = 0.02;
constexpr double kBondShare = 0.10;

// A crowded plate gets thinner slabs, which take longer but bound the memory.
constexpr int kSlabStepLayers = kSlabLayers / 3;

constexpr size_t kFullSlabRuns = 12'000'000;

// A pixel belongs to the design's body when this much of it should cure.
constexpr float kBodyShare = 0.25f;

// The layers' targets, which are made from the last layer down and dropped once they are solved.
class TargetStore {
 public:
  TargetStore(const MaskProblem& problem, const SolverSetup& setup, const BlockGrid& grid,
              Execution& execution)
      : problem_(problem),
        setup_(setup),
        grid_(grid),
        execution_(execution),
        first_needed_(static_cast<int>(problem.exposures_s.size())),
        targets_(first_needed_),
        body_(first_needed_),
        touched_(first_needed_) {}

  void MakeFrom(int first) {
    execution_.ParallelFor(first_needed_ - first, 0,
                           [&](int i, int /*worker*/) { Make(first + i); });
    first_needed_ = first;
  }

  // Ahead of need, from any thread.
  void MakeIfRoom(int layer) {
    if (held_runs_ < kFullSlabRuns / 2) Make(layer);
  }

  void Drop(int layer) { held_runs_ -= std::exchange(targets_[layer], {}).span_count(); }

  // Leaves out those made ahead, so that the slabs do not depend on the threads' timing.
  size_t NeededRuns() const {
    size_t runs = 0;
    for (const auto& target : std::span(targets_).subspan(first_needed_))
      runs += target.span_count();
    return runs;
  }

  std::vector<int> TouchedBlocks(int first, int end) const {
    return FlaggedBlocks(std::span(touched_).subspan(first, end - first));
  }

  std::vector<SampleSpans> Of(const Slab& slab, int block) const {
    std::vector<SampleSpans> spans;
    for (int layer = slab.first; layer < slab.end; ++layer) spans.push_back(targets_[layer][block]);
    return spans;
  }
  std::vector<GreyImage> TakeBody() { return std::move(body_); }

 private:
  void Make(int layer) {
    if (!touched_[layer].empty()) return;
    const CureModel& model = problem_.model;
    const CureTarget target = MakeCureTarget(problem_.design, layer, model.panel,
                                             setup_.kernel.cells_across, model.continuous);
    targets_[layer] = {grid_, target};
    held_runs_ += targets_[layer].span_count();
    touched_[layer].resize(grid_.count());
    grid_.FlagTouched(target, setup_.outset_px, touched_[layer]);
    if (!problem_.draft) {
      body_[layer] = MapValues(target, [](uint32_t quarters) -> uint8_t {
        return MeanShare(quarters) >= kBodyShare ? 255 : 0;
      });
      if (IsLargeJob(problem_.design, model)) body_[layer].Pack();
    }
    execution_.Advance(kTargetShare / static_cast<double>(targets_.size()));
  }

  const MaskProblem& problem_;
  const SolverSetup& setup_;
  const BlockGrid& grid_;
  Execution& execution_;
  int first_needed_;
  std::atomic<size_t> held_runs_ = 0;
  std::vector<BlockSpans<uint32_t>> targets_;
  std::vector<GreyImage> body_;
  std::vector<std::vector<bool>> touched_;  // empty until the layer's target is made
};

GreyImage PlainMask(const MaskProblem& problem, int layer) {
  if (problem.plain) return problem.plain->masks[layer];
  const Panel& panel = problem.model.panel;
  const GreyResponse levels(1, static_cast<int>(problem.model.response.greys().size()));
  return MapValues(
      RasteriseCoverage(problem.design.Slice(layer, std::array{0.5})[0],
                        SubpixelAxis(panel.width, 1), SubpixelAxis(panel.height, 1)),
      [&](uint8_t share) { return levels.NearestGrey(static_cast<float>(share) / 255); });
}

}  // namespace

MaskSolution SolveDose(const MaskProblem& given, Execution& execution) {
  const CureModel& model = given.model;
  MaskProblem problem = given;
  problem.exposures_s = WithLeadLayers(model, given.exposures_s);
  if (model.continuous) problem.scenarios = {};
  const bool one_sum = problem.scenarios.empty() && model.law().adds_up();
  const bool large = IsLargeJob(problem.design, model);
  const SolverSetup setup(problem);
  const int layer_count = static_cast<int>(problem.exposures_s.size());
  const BlockGrid grid(
      Intersection(problem.design.Footprint().Grown(setup.outset_px), model.PanelBox()),
      setup.halo_px);

  MaskStack stack = {std::vector<GreyImage>(layer_count), problem.exposures_s};
  BlockMasks later(grid, stack);
  const int layers_above = one_sum ? model.CarryLayers(stack) + 1 : kMostRangeExposures;
  TargetStore store(problem, setup, grid, execution);
  std::vector<std::unique_ptr<BlockSolver>> solvers(execution.threads());
  std::vector<std::unique_ptr<RangeSolver>> range_solvers(execution.threads());
  for (int end = layer_count; end > given.first_wanted;) {
    Slab slab = {end, end, end};
    do {
      slab.first_kept = std::max(given.first_wanted, slab.first_kept - kSlabStepLayers);
      slab.first = std::max(0, slab.first_kept - std::max(setup.reach_layers, setup.lead_layers));
      store.MakeFrom(slab.first);
    } while (end - slab.first_kept < kSlabLayers && slab.first > 0 &&
             slab.first_kept > given.first_wanted && store.NeededRuns() < kFullSlabRuns);
    if (slab.first == 0) slab.first_kept = given.first_wanted;
    const int kept = end - slab.first_kept;
    const double share = static_cast<double>(kept) / layer_count;

    const int first_lit = std::max(0, slab.first_kept - setup.lead_layers);
    const std::vector<int> blocks = store.TouchedBlocks(first_lit, end);
    std::vector<std::vector<GreyImage>> parts(blocks.size());
    const int block_count = static_cast<int>(blocks.size());
    // Threads that find no block left start on the next slab's targets.
    const int ahead = given.draft ? 0 : std::min(slab.first, kSlabLayers);
    execution.ParallelFor(block_count + ahead, 0, [&](int i, int worker) {
      if (i >= block_count) return store.MakeIfRoom(slab.first - 1 - (i - block_count));
      const auto solve = [&]<typename Solver>(std::unique_ptr<Solver>& solver) {
        if (!solver) solver = std::make_unique<Solver>(problem, setup);
        return solver->Solve({slab, grid.Frame(blocks[i]), grid.Core(blocks[i]),
                              store.Of(slab, blocks[i]), later, blocks[i]});
      };
      parts[i] = one_sum ? solve(solvers[worker]) : solve(range_solvers[worker]);
      execution.Advance(kSolveShare * share / block_count);
    });

    execution.ParallelFor(kept, kJoinShare * share, [&](int i, int /*worker*/) {
      stack.masks[slab.first_kept + i] = JoinParts(grid, blocks, parts, i);
      if (i < layers_above) later.Cut(slab.first_kept + i);
      if (large) stack.masks[slab.first_kept + i].Pack();
      for (std::vector<GreyImage>& part : parts) part[i] = {};
      store.Drop(slab.first_kept + i);
    });
    later.DropFrom(slab.first_kept + layers_above);
    end = slab.first_kept;
  }
  later.DropFrom(0);
  solvers.clear();
  range_solvers.clear();

  MaskSolution solution = {std::move(stack), {}};
  if (given.draft) return solution;
  if (model.continuous) {
    // No layer gels by itself here, so there is nothing to bond.
    TrimStack(given.design.layer_count(), solution.stack);
    execution.Advance(kBondShare);
    return solution;
  }
  std::vector<GreyImage> body = store.TakeBody();
  const CureModel weakest =
      (given.weakest ? *given.weakest : model).EvenWithin(problem.design.Footprint(), true);
  // Only where the liquid is known to keep all its dose may a thin feature rest on that.
  if (!one_sum) {
    KeepNecks(
        model, weakest, body, [&](int layer) { return PlainMask(problem, layer); }, solution.stack,
        execution, kBondShare / 4);
    BraceThinFeatures(weakest, body, solution.stack, execution, kBondShare / 4);
  }
  const std::vector<int> floating = BondLayers(weakest, std::move(body), solution.stack, execution,
                                               one_sum ? kBondShare : kBondShare / 2);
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
