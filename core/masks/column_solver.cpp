#include "core/masks/column_solver.h"

#include <algorithm>

namespace vatplan {

ColumnSolver::ColumnSolver(const MaskProblem& problem, const ColumnBounds& bounds)
    : bounds_(bounds),
      response_(problem.model.response),
      inner_goal_(problem.max_dose ? static_cast<float>(*problem.max_dose) * bounds.enough()
                                   : ColumnBounds::kUnlimited),
      least_(bounds.layer_count()),
      most_(least_),
      totals_(least_),
      greys_(bounds.layer_count()),
      doses_(bounds.NewColumn()) {
  // The last of the way to saturation would take a run-up without end.
  const auto reachable =
      static_cast<float>(0.99 * problem.model.SaturatedDose(problem.exposures_s.back()));
  for (const PlacedRegion& region : problem.regions) {
    region_goals_.push_back(std::min(reachable, static_cast<float>(region.dose) * bounds.enough()));
  }
}

void ColumnSolver::SetGoals(std::span<const uint8_t> solid, std::span<const uint8_t> regions,
                            int first) noexcept {
  // Nothing lies beneath a feature that stands on the platform, so it keeps the full light.
  bool outer = first == 0;
  // What a stronger region beneath needs of this layer, so that the change happens in the weaker.
  float run_up = 0;
  // The most that can still fade to the dose of a region beneath.
  float run_down = ColumnBounds::kUnlimited;
  for (int layer = first; layer < static_cast<int>(solid.size()); ++layer) {
    const bool inside = bounds_.InFeature(solid, layer);
    outer = outer && solid[layer];
    run_up =
        inside ? std::max(run_up, regions[layer] != 0 ? region_goals_[regions[layer] - 1] : 0) : 0;
    const float own = !inside || regions[layer] != 0 ? 0
                      : outer                        ? ColumnBounds::kUnlimited
                                                     : inner_goal_;
    totals_[layer] =
        std::max(least_[layer], std::min(most_[layer], std::max(std::min(own, run_down), run_up)));
    if (regions[layer] != 0) run_down = region_goals_[regions[layer] - 1];
    run_down = (run_down - bounds_.black(layer)) / std::max(bounds_.carry(), 1e-20f);
    if (run_up > 0)
      run_up = (run_up - bounds_.black(layer) - bounds_.white(layer)) /
               std::max(bounds_.carry(), 1e-20f);
  }
}

void ColumnSolver::Solve(std::span<const uint8_t> solid, std::span<const uint8_t> regions,
                         int first) noexcept {
  const int end = static_cast<int>(solid.size());
  bounds_.FromBelow(solid, first, std::span(least_).first(end), most_);
  SetGoals(solid, regions, first);
  // Above its last lit layer, the column has had only the panel's black.
  doses_.Reset(bounds_.Background(end));
  for (int layer = end - 1; layer >= first; --layer) {
    const float black = bounds_.black(layer);
    const float white = bounds_.white(layer);
    const auto total_with = [&](uint8_t grey) noexcept {
      return doses_.PeakWith(black + white * response_.Light(grey));
    };
    const float light = (doses_.OwnFor(totals_[layer]) - black) / white;
    uint8_t grey = light <= 0 ? 0 : 255;
    if (light > 0 && light < 1) {
      // Making the feature comes before sparing the gap, and both before the goal.
      grey = response_.NearestGrey(light);
      if (total_with(grey) > most_[layer]) grey = response_.GreyAtMost(light);
      if (total_with(grey) < least_[layer]) grey = response_.GreyAtLeast(light);
    }
    greys_[layer] = grey;
    totals_[layer] = doses_.Add(black + white * response_.Light(grey));
  }
}

}  // namespace vatplan
