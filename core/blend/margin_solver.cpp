#include "core/blend/margin_solver.h"

#include <algorithm>
#include <numeric>

namespace vatplan {
namespace {

// In the band's units, in which a pixel's light is about 1. They were tuned on gears, discs and
// blobs, and none is sharp.
constexpr float kWorkingSlack = 0.1f;
constexpr float kCloseSlack = 0.6f;
// How readily the threshold and the margin move, against a pixel.
constexpr float kScalarStep = 0.01f;
// The reward on the margin, which the multipliers come to add up to.
constexpr float kMarginReward = 10;
constexpr float kOverRelaxation = 1.6f;

}  // namespace

MarginSolver::MarginSolver(const Band& band, const Band::Pixels& start, const Programme& programme)
    : band_(band),
      programme_(programme),
      centre_(start),
      pixels_(start),
      threshold_{programme.threshold, programme.finds_threshold ? kScalarStep : 0},
      margin_{programme.margin, programme.widens_margin ? kScalarStep : 0},
      enlisted_(band.row_count()) {
  margin_.value += margin_.step * kMarginReward;
  for (float& centre : centre_) centre = std::max(centre, 0.0f);
}

void MarginSolver::Reward(const Band::Pixels& rewards, float weight) {
  for (size_t slot = 0; slot < pixels_.size(); ++slot) pixels_[slot] += weight * rewards[slot];
  rewarded_ = true;
}

WorkingRow MarginSolver::Enlist(int row) const {
  const KernelRow weights = band_.RowAt(row);
  const float* end = weights.weights + band_.lines() * band_.stride();
  const float stiffness =
      std::inner_product(weights.weights, end, weights.weights, 2 * kScalarStep);
  return {weights, row, band_.Sign(row), 0, 0, 1 / stiffness, 0, 0};
}

MarginSolver::Review MarginSolver::Look(bool at_all) {
  std::vector<float> lights(close_.size());
  if (at_all) {
    lights = band_.Lights(pixels_);
    close_.clear();
    close_rows_.clear();
  } else {
    LightRows(close_rows_, band_.lines(), pixels_.data(), lights.data());
  }
  const auto slack_of = [&](int row, float light) noexcept {
    return band_.Sign(row) * (light - threshold_.value) - margin_.value +
           (reliefs_.empty() ? 0 : reliefs_[row]);
  };
  std::erase_if(working_, [&](const WorkingRow& row) {
    if (row.multiplier > 0) return false;
    float light = 0;
    LightRows({&row.row, 1}, band_.lines(), pixels_.data(), &light);
    enlisted_[row.index] = slack_of(row.index, light) < kWorkingSlack;
    return !enlisted_[row.index];
  });
  Review review;
  for (int i = 0; i < static_cast<int>(lights.size()); ++i) {
    const int row = at_all ? i : close_[i];
    if (band_.Sign(row) > 0) {
      review.least_solid = std::min(review.least_solid, lights[i]);
    } else {
      review.most_empty = std::max(review.most_empty, lights[i]);
    }
    const float slack = slack_of(row, lights[i]);
    review.shortfall = std::max(review.shortfall, -slack);
    if (at_all && (slack < kCloseSlack || enlisted_[row])) {
      close_.push_back(row);
      close_rows_.push_back(band_.RowAt(row));
    }
    if (slack >= kWorkingSlack || enlisted_[row]) continue;
    enlisted_[row] = true;
    working_.push_back(Enlist(row));
  }
  // Neighbouring rows are nearly the same, and would undo each other if they came in order.
  for (size_t i = 0; i < working_.size(); ++i) {
    working_[i].relief = reliefs_.empty() ? 0 : reliefs_[working_[i].index];
    working_[i].limit = limits_.empty() ? kUnlimited : limits_[working_[i].index];
    random_ = random_ * 1664525 + 1013904223;
    std::swap(working_[i], working_[(random_ >> 8) % (i + 1)]);
  }
  ChooseChunks();
  return review;
}

void MarginSolver::ChooseChunks() {
  std::vector<bool> moves(pixels_.size() / kWindowLanes, rewarded_);
  for (const WorkingRow& working : working_) {
    for (int line = 0; line < band_.lines(); ++line) {
      const int first = working.row.window[line];
      for (int chunk = first / kWindowLanes; chunk * kWindowLanes < first + band_.lines(); ++chunk)
        moves[chunk] = true;
    }
  }
  chunks_.clear();
  for (size_t chunk = 0; chunk < moves.size(); ++chunk) {
    if (moves[chunk]) chunks_.push_back(static_cast<int>(chunk) * kWindowLanes);
  }
}

void MarginSolver::Sweep(int count) noexcept {
  for (int sweep = 0; sweep < count; ++sweep) {
    SweepRows(working_, band_.lines(), threshold_, margin_, pixels_.data());
    MoveCentres(chunks_, kOverRelaxation, centre_.data(), pixels_.data());
    // The programme's own threshold and margin serve as their centres.
    for (const auto& [value, centre] : {std::pair(&threshold_.value, &programme_.threshold),
                                        std::pair(&margin_.value, &programme_.margin)}) {
      const float step = kOverRelaxation * (*value - *centre);
      *centre += step;
      *value += step;
    }
    visits_ += static_cast<double>(working_.size());
  }
}

Band::Pixels MarginSolver::Solution() const {
  Band::Pixels solution = pixels_;
  for (float& pixel : solution)
    pixel = pixel < Band::kOutside / 2 ? Band::kOutside : std::clamp(pixel, 0.0f, 1.0f);
  return solution;
}

// Any weights on the rows give a bound: their mean margin, under the best mask for that mean.
float MarginSolver::MarginBound() {
  std::array<double, 2> sums = {0, 0};
  for (const WorkingRow& row : working_) sums[row.sign > 0] += row.recent;
  const double all = sums[0] + sums[1];
  if (all == 0 || (programme_.finds_threshold && sums[0] * sums[1] == 0)) return kUnlimited;
  Band::Pixels gains(pixels_.size());
  for (WorkingRow& row : working_) {
    // With half of the weight on either side, the threshold drops out.
    const double share = row.recent / (programme_.finds_threshold ? 2 * sums[row.sign > 0] : all);
    band_.Spread(row.index, static_cast<float>(row.sign * share), gains);
    row.recent = row.recent < 1e-12f ? 0 : row.recent / 2;
  }
  double bound = programme_.finds_threshold ? 0 : threshold_.value * (sums[0] - sums[1]) / all;
  for (size_t slot = 0; slot < gains.size(); ++slot) {
    if (gains[slot] > 0 && pixels_[slot] > Band::kOutside / 2) bound += gains[slot];
  }
  return static_cast<float>(bound);
}

}  // namespace vatplan
