#pragma once

#include "core/masks/column_bounds.h"
#include "core/masks/method.h"

namespace vatplan {

// Pritchard et al.'s backward correction, one column at a time. Holds one thread's memory.
class ColumnSolver {
 public:
  ColumnSolver(const MaskProblem& problem, const ColumnBounds& bounds);

  // `solid` and `regions` (0 for none, or else the index plus 1) cover the layers that may be lit.
  // All before `first` are empty.
  void Solve(std::span<const uint8_t> solid, std::span<const uint8_t> regions, int first) noexcept;

  // By layer, from `first` on.
  const std::vector<uint8_t>& greys() const { return greys_; }
  // The least dose within each layer, or in continuous printing the one at its far side.
  float Dose(int layer) const noexcept { return totals_[layer] / bounds_.enough(); }

 private:
  void SetGoals(std::span<const uint8_t> solid, std::span<const uint8_t> regions,
                int first) noexcept;

  const ColumnBounds& bounds_;
  const GreyResponse& response_;
  float inner_goal_;
  std::vector<float> region_goals_;
  std::vector<float> least_;
  std::vector<float> most_;
  // The goals, and then what they came to.
  std::vector<float> totals_;
  std::vector<uint8_t> greys_;
  DoseColumn doses_;
};

}  // namespace vatplan
