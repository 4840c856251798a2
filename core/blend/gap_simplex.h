#pragma once

#include <vector>

#include "core/blend/programmes.h"

namespace vatplan {

// LP1 on a small band, solved exactly by the simplex method on its dual, with any rows left out.
// Each solve starts from the last one's basis.
class GapSimplex {
 public:
  explicit GapSimplex(const Band& band);

  // Returns the rows that together rule out this gap, or nothing if it can be had.
  std::vector<int> FindConflict(const std::vector<bool>& left_out, double gap);
  // After a solve that found no conflict: the mask with the widest gap.
  Blended Solution() const;
  // Arithmetic so far, in table entries.
  double work() const { return work_; }

 private:
  void Restart();
  void Pivot(int line, int column) noexcept;
  double& At(int line, int column) noexcept {
    return table_[static_cast<size_t>(line) * width_ + column];
  }

  const Band& band_;
  int pixels_;
  int rows_;
  // A line for each pixel, two that sum the weights of the solid and of the empty rows, and the
  // reduced costs. A column for each row's weight, for each pixel's two bounds, and for the right
  // side as it is and perturbed.
  int width_;
  std::vector<double> table_;
  std::vector<int> basis_;
  std::vector<bool> left_out_;
  int pivots_ = 0;
  double work_ = 0;
};

}  // namespace vatplan
