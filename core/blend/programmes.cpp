#include "core/blend/programmes.h"

#include <algorithm>
#include <numeric>

#include "core/blend/margin_solver.h"

namespace vatplan {
namespace {

constexpr int kSweepsBetweenLooks = 25;
constexpr int kLooksBetweenFullLooks = 16;
// A sweep of more rows than this counts as several, which bounds the time on a long boundary.
constexpr double kRowsInBudget = 1500;

// Looks come thick at first, while the rows that matter are still changing. Ends when `done` says
// so of a look at all rows.
template <typename Done>
void Iterate(MarginSolver& solver, int most_sweeps, const Execution& execution, const Done& done) {
  solver.Look(true);
  for (int sweeps = 0, looks = 1;
       sweeps < most_sweeps && solver.visits() < kRowsInBudget * most_sweeps; ++looks) {
    execution.ThrowIfCancelled();
    const int count = std::clamp(sweeps, 2, kSweepsBetweenLooks);
    solver.Sweep(count);
    sweeps += count;
    const bool at_all = looks % kLooksBetweenFullLooks == 4;
    if (done(solver.Look(at_all), sweeps) && (at_all || done(solver.Look(true), sweeps))) return;
  }
}

// So that rows under the margin are asked only to stay where they are.
std::vector<float> ReliefsFor(std::vector<float> margins, float margin) {
  for (float& own : margins) own = std::max(0.0f, margin - own);
  return margins;
}

// Steps to the nearest mask that gives each row what it asks, to within `tolerance`.
Band::Pixels Settle(const Band& band, const Blended& start, std::vector<float> reliefs,
                    float tolerance, int most_sweeps, const Execution& execution) {
  MarginSolver solver(band, start.pixels, {start.threshold, start.margin});
  solver.Relieve(std::move(reliefs));
  Iterate(solver, most_sweeps, execution, [&](const MarginSolver::Review& review, int /*sweeps*/) {
    return review.shortfall <= tolerance;
  });
  return solver.Solution();
}

}  // namespace

std::vector<float> MarginsOf(const Band& band, const Blended& blended) {
  std::vector<float> margins = band.Lights(blended.pixels);
  for (int row = 0; row < band.row_count(); ++row)
    margins[row] = band.Sign(row) * (margins[row] - blended.threshold);
  return margins;
}

Blended WidenMargin(const Band& band, const Blended& start, float least_margin,
                    const BlendOptions& options, float& margin_bound, const Execution& execution) {
  const bool finds_threshold = !band.problem().threshold;
  const auto judge = [&](const MarginSolver::Review& review) {
    const float threshold =
        finds_threshold ? (review.least_solid + review.most_empty) / 2 : start.threshold;
    return Blended{
        {}, threshold, std::min(review.least_solid - threshold, threshold - review.most_empty)};
  };
  MarginSolver solver(band, start.pixels, {start.threshold, 0, finds_threshold, true});
  Band::Pixels best = start.pixels;
  float best_margin = -MarginSolver::kUnlimited;
  margin_bound = band.white();
  Iterate(solver, options.most_sweeps, execution,
          [&](const MarginSolver::Review& review, int sweeps) {
            const float margin = judge(review).margin;
            if (margin > best_margin) best = solver.Solution();
            best_margin = std::max(best_margin, margin);
            margin_bound = std::min(margin_bound, solver.MarginBound());
            if (margin >= (1 - options.tolerance) * margin_bound) {
              best = solver.Solution();
              return true;
            }
            return margin_bound < least_margin ||
                   (best_margin <= 0 && 2 * sweeps > options.most_sweeps);
          });
  Blended widest =
      judge(MarginSolver(band, best, {start.threshold, -MarginSolver::kUnlimited}).Look(true));
  widest.pixels = std::move(best);
  return widest;
}

// The least total shortfall leaves few rows short. Charging less for those that are far off leaves
// fewer still.
Blended HoldMargin(const Band& band, const Blended& start, int most_sweeps,
                   const Execution& execution) {
  constexpr int kRounds = 4;
  // Asking for a little more lets a solution that is nearly there hold the margin in full.
  constexpr float kSpare = 1.1f;
  const float asked = kSpare * start.margin;
  MarginSolver solver(band, start.pixels, {start.threshold, asked, !band.problem().threshold});
  std::vector<float> limits(band.row_count(), 1);
  std::vector<float> margins;
  Blended held = start;
  for (int round = 0; round < kRounds; ++round) {
    solver.Limit(limits);
    Iterate(solver, most_sweeps / 2 / kRounds, execution,
            [&](const MarginSolver::Review& review, int /*sweeps*/) {
              return review.shortfall <= asked - start.margin;
            });
    held = {solver.Solution(), solver.threshold(), start.margin};
    margins = MarginsOf(band, held);
    for (size_t row = 0; row < limits.size(); ++row)
      limits[row] = 2 * asked / (asked + std::max(0.0f, asked - margins[row]));
  }
  // Rows that are all but there are made to hold, and the others to lose little more.
  for (float& margin : margins)
    margin = margin > 0.7f * start.margin ? 0 : asked - margin + 0.2f * start.margin;
  const Blended asking = {held.pixels, held.threshold, asked};
  const Blended settled = {
      Settle(band, asking, margins, asked - start.margin, most_sweeps / 4, execution),
      held.threshold, start.margin};
  const auto short_rows = [&](const Blended& blended) {
    const std::vector<float> own = MarginsOf(band, blended);
    return std::count_if(own.begin(), own.end(),
                         [&](float margin) { return margin < start.margin; });
  };
  return short_rows(settled) < short_rows(held) ? settled : held;
}

Blended Separate(const Band& band, const Blended& start, int most_sweeps,
                 const Execution& execution) {
  // A pixel with only solid in its reach moves this far in a sweep.
  constexpr float kDrift = 0.03f;
  constexpr float kTolerance = 0.01f;
  const std::vector<float> before = MarginsOf(band, start);
  const std::vector<float> reliefs = ReliefsFor(before, start.margin);
  Band::Pixels rewards(start.pixels.size());
  for (int row = 0; row < band.row_count(); ++row) {
    band.Spread(row, band.Sign(row) / band.white() / static_cast<float>(band.rows_in_site()),
                rewards);
  }
  MarginSolver solver(band, start.pixels, {start.threshold, start.margin});
  solver.Relieve(reliefs);
  solver.Reward(rewards, kDrift);
  Iterate(solver, most_sweeps / 20, execution,
          [](const MarginSolver::Review&, int) { return false; });
  Blended separated = {solver.Solution(), start.threshold, start.margin};
  separated.pixels =
      Settle(band, separated, reliefs, kTolerance * start.margin, most_sweeps / 4, execution);

  // The start keeps every margin, so some way back to it the losses are within the tolerance, and
  // no row has crossed the threshold.
  const std::vector<float> after = MarginsOf(band, separated);
  float kept = 1;
  for (size_t row = 0; row < after.size(); ++row) {
    const float own = std::min(before[row], start.margin);
    const float least = own - std::min(kTolerance * start.margin, own > 0 ? own / 2 : start.margin);
    if (own > 0 && after[row] < least)
      kept = std::min(kept, (before[row] - least) / (before[row] - after[row]));
  }
  if (std::accumulate(after.begin(), after.end(), 0.0) <=
      std::accumulate(before.begin(), before.end(), 0.0))
    return start;
  for (size_t slot = 0; slot < start.pixels.size(); ++slot) {
    separated.pixels[slot] =
        start.pixels[slot] + kept * (separated.pixels[slot] - start.pixels[slot]);
  }
  return separated;
}

}  // namespace vatplan
