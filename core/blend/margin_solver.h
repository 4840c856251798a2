#pragma once

#include <limits>
#include <vector>

#include "core/blend/band.h"

namespace vatplan {

// The one solver behind every blending programme. Each row asks that
//
//   sign * (light - threshold) >= margin - relief,
//
// and has a multiplier. A sweep visits the rows that matter, and sets each one's multiplier to what
// makes it hold; the pixels follow as their last place plus the multipliers spread by the kernel.
// That is coordinate ascent on the dual of a proximal step, and the step is then taken again from
// where it led. Rows with room to spare are left out, so the work goes to the tight corners.
class MarginSolver {
 public:
  static constexpr float kUnlimited = std::numeric_limits<float>::max();

  struct Programme {
    float threshold = 0;
    float margin = 0;
    bool finds_threshold = false;
    bool widens_margin = false;
  };

  struct Review {
    float least_solid = kUnlimited;
    float most_empty = 0;
    // By how much the worst row misses what it asks.
    float shortfall = 0;
  };

  MarginSolver(const Band& band, const Band::Pixels& start, const Programme& programme);

  // By row. Each may be empty, for no relief and no limit. A limit on a multiplier makes its row
  // elastic: it gives way rather than pull harder.
  void Relieve(std::vector<float> reliefs) { reliefs_ = std::move(reliefs); }
  void Limit(std::vector<float> limits) { limits_ = std::move(limits); }
  // Adds a linear reward on the pixels. A later call adds to it.
  void Reward(const Band::Pixels& rewards, float weight);

  // Measures the rows, or only those that were close at the last look at all of them, and chooses
  // those to sweep.
  Review Look(bool at_all);
  void Sweep(int count) noexcept;

  Band::Pixels Solution() const;
  float threshold() const { return threshold_.value; }
  // How many rows the sweeps have visited.
  double visits() const { return visits_; }
  // From the recent multipliers: no mask at all has a wider margin.
  float MarginBound();

 private:
  WorkingRow Enlist(int row) const;
  void ChooseChunks();

  const Band& band_;
  Programme programme_;
  std::vector<float> reliefs_;
  std::vector<float> limits_;
  // The proximal step's centre, and that plus the rewards and the spread multipliers.
  Band::Pixels centre_;
  Band::Pixels pixels_;
  SharedVariable threshold_;
  SharedVariable margin_;
  double visits_ = 0;
  bool rewarded_ = false;
  std::vector<int> close_;
  std::vector<KernelRow> close_rows_;
  std::vector<WorkingRow> working_;
  std::vector<bool> enlisted_;
  // The first slots of the chunks that can move.
  std::vector<int> chunks_;
  uint32_t random_ = 1;
};

}  // namespace vatplan
