#pragma once

#include <vector>

#include "core/blend/blend.h"
#include "core/blend/row_kernel.h"

namespace vatplan {

// The part of a blending problem that is not settled by plain white and black: the subpixels that
// light from near the boundary can reach, and the pixels that light them. Its size follows the
// boundary's length.
//
// Pixels are kept in slots, run after run. A site is a pixel whose subpixels are rows of the
// programme, and each of its rows is the kernel laid over one window of slots.
class Band {
 public:
  // One value for each slot. Light is that value, limited to 0 to 1.
  using Pixels = std::vector<float>;
  // The value of a slot beyond the mask, which no step can lift.
  static constexpr float kOutside = -1e30f;

  struct Site {
    int x;
    int y;
    // Whether it lies within the kernel's reach of the boundary, and so is a variable.
    bool free;
  };

  explicit Band(const BlendProblem& problem);

  const BlendProblem& problem() const { return problem_; }
  const std::vector<Site>& sites() const { return sites_; }
  int rows_in_site() const { return problem_.subpixels * problem_.subpixels; }
  int row_count() const { return static_cast<int>(signs_.size()); }
  // 1 for a solid subpixel, and -1 for an empty one.
  float Sign(int row) const { return signs_[row]; }
  std::array<int, 2> SubpixelOf(int row) const;
  KernelRow RowAt(int row) const noexcept {
    const int site = row / rows_in_site();
    const int table = row + (tables_[site] - site) * rows_in_site();
    return {&weights_[static_cast<size_t>(table) * lines_ * stride_],
            &windows_[static_cast<size_t>(site) * lines_]};
  }
  int lines() const { return lines_; }
  int stride() const { return stride_; }
  int SlotOf(int site) const {
    return windows_[static_cast<size_t>(site) * lines_ + lines_ / 2] + lines_ / 2;
  }
  // Lights in here are the kernel's times this, which makes steps alike for every kernel.
  float scale() const { return scale_; }
  // Of a white field, on average.
  float white() const { return white_; }

  Pixels PixelsOf(const std::function<float(int x, int y)>& light) const;
  // Each pixel's share of solid subpixels.
  Pixels Coverage() const;
  // `level` is asked only for sites; all else is black or has the level `white`.
  RunImage<uint16_t> MaskOf(const std::function<uint16_t(int slot)>& level, uint16_t white) const;

  void Spread(int row, float amount, Pixels& pixels) const noexcept {
    SpreadRow(RowAt(row), lines_, amount, pixels.data());
  }
  std::vector<float> Lights(const Pixels& pixels) const;

 private:
  struct SlotRun {
    int y;
    int begin;
    int end;
    int first_slot;
  };

  void LayOutSlots();
  void Weigh();

  const BlendProblem& problem_;
  int reach_;
  int lines_;
  int stride_;
  GreyImage solid_count_;
  std::vector<Site> sites_;
  std::vector<SlotRun> slot_runs_;
  int slot_count_ = 0;
  std::vector<int32_t> windows_;
  std::vector<int8_t> signs_;
  // By site: which set of weights its rows have.
  std::vector<int> tables_;
  std::vector<float> weights_;
  float scale_ = 1;
  float white_ = 0;
};

}  // namespace vatplan
