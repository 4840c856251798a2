#include "core/blend/gap_simplex.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"

namespace vatplan {

GapSimplex::GapSimplex(const Band& band)
    : band_(band),
      pixels_(static_cast<int>(band.sites().size())),
      rows_(band.row_count()),
      width_(rows_ + 2 * pixels_ + 2) {
  Restart();
}

void GapSimplex::Restart() {
  table_.assign(static_cast<size_t>(pixels_ + 3) * width_, 0);
  basis_.assign(pixels_ + 2, 0);
  Band::Pixels weights = band_.Coverage();
  for (int row = 0; row < rows_; ++row) {
    std::fill(weights.begin(), weights.end(), 0.0f);
    band_.Spread(row, band_.Sign(row), weights);
    for (int pixel = 0; pixel < pixels_; ++pixel) At(pixel, row) = weights[band_.SlotOf(pixel)];
    const int sum_line = pixels_ + (band_.Sign(row) > 0 ? 0 : 1);
    At(sum_line, row) = At(sum_line, width_ - 2) = At(sum_line, width_ - 1) = 1;
    basis_[sum_line] = row;
  }
  for (int pixel = 0; pixel < pixels_; ++pixel) {
    At(pixel, rows_ + pixel) = -1;
    At(pixel, rows_ + pixels_ + pixel) = 1;
    // Most right sides are zero, on which the method would go round in circles.
    At(pixel, width_ - 1) = 1e-8 * (1 + std::fmod(0.6180339887 * pixel, 1.0));
  }
  Pivot(pixels_, basis_[pixels_]);
  Pivot(pixels_ + 1, basis_[pixels_ + 1]);
  for (int pixel = 0; pixel < pixels_; ++pixel)
    Pivot(pixel, rows_ + pixel + (At(pixel, width_ - 1) < 0 ? 0 : pixels_));
  pivots_ = 0;
}

void GapSimplex::Pivot(int line, int column) noexcept {
  double* source = &At(line, 0);
  const double inverse = 1 / source[column];
  for (int i = 0; i < width_; ++i) source[i] *= inverse;
  for (int other = 0; other < pixels_ + 3; ++other) {
    double* target = &At(other, 0);
    const double factor = target[column];
    if (other == line || factor == 0) continue;
    for (int i = 0; i < width_; ++i) target[i] -= factor * source[i];
  }
  basis_[line] = column;
  ++pivots_;
  work_ += static_cast<double>(table_.size());
}

std::vector<int> GapSimplex::FindConflict(const std::vector<bool>& left_out, double gap) {
  constexpr double kSmall = 1e-9;
  constexpr int kPivotsBeforeRestart = 500;
  constexpr int kMostPivots = 50'000;
  left_out_ = left_out;
  // Rounding errors build up in the table.
  if (pivots_ > kPivotsBeforeRestart) Restart();
  // A row that is left out may miss by more than any light can make it.
  const double big = 4.0 * band_.white() + 2 * gap;
  const auto cost = [&](int column) {
    return column < rows_ ? big * left_out[column] : column < rows_ + pixels_ ? 1 : 0;
  };
  double* reduced = &At(pixels_ + 2, 0);
  for (int column = 0; column < width_; ++column) reduced[column] = cost(column);
  for (int line = 0; line < pixels_ + 2; ++line) {
    const double own = cost(basis_[line]);
    for (int column = 0; own != 0 && column < width_; ++column)
      reduced[column] -= own * At(line, column);
  }
  // It goes on to the optimum even when the gap is already ruled out, which gives smaller
  // conflicts.
  for (;;) {
    const auto column = static_cast<int>(std::min_element(reduced, reduced + width_ - 2) - reduced);
    if (reduced[column] > -kSmall) break;
    int leaving = -1;
    for (int line = 0; line < pixels_ + 2; ++line) {
      if (At(line, column) > kSmall &&
          (leaving < 0 || At(line, width_ - 1) * At(leaving, column) <
                              At(leaving, width_ - 1) * At(line, column))) {
        leaving = line;
      }
    }
    if (leaving < 0 || pivots_ > kMostPivots)
      Fail("the patch is too ill-conditioned to solve exactly. Use a smaller one.");
    Pivot(leaving, column);
  }
  std::vector<int> conflict;
  for (int line = 0; line < pixels_ + 2 && -reduced[width_ - 2] < gap; ++line) {
    if (basis_[line] < rows_ && !left_out[basis_[line]] && At(line, width_ - 2) > kSmall)
      conflict.push_back(basis_[line]);
  }
  return conflict;
}

Blended GapSimplex::Solution() const {
  Band::Pixels pixels = band_.Coverage();
  const double* reduced = &table_[static_cast<size_t>(pixels_ + 2) * width_];
  for (int pixel = 0; pixel < pixels_; ++pixel) {
    pixels[band_.SlotOf(pixel)] =
        static_cast<float>(std::clamp(reduced[rows_ + pixels_ + pixel], 0.0, 1.0));
  }
  float least_solid = 2 * band_.white();
  float most_empty = -band_.white();
  const std::vector<float> lights = band_.Lights(pixels);
  for (int row = 0; row < rows_; ++row) {
    if (left_out_[row]) continue;
    if (band_.Sign(row) > 0) least_solid = std::min(least_solid, lights[row]);
    if (band_.Sign(row) < 0) most_empty = std::max(most_empty, lights[row]);
  }
  return {std::move(pixels), (least_solid + most_empty) / 2, (least_solid - most_empty) / 2};
}

}  // namespace vatplan
