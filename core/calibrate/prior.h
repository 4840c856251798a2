#pragma once

#include "core/base/random.h"
#include "core/calibrate/trial_printer.h"
#include "core/plan/settings.h"

namespace vatplan {

double NormalDraw(SplitMix& random) noexcept;

// What is believed of the unknowns before some readings.
class Prior {
 public:
  // The exposure and the layers are those of the print. With `afresh`, what the resin has learned
  // on this printer is left out, and the ranges are those that it started from.
  Prior(const Settings& settings, bool afresh);

  Unknowns Draw(SplitMix& random) const noexcept;
  // Up to a constant. It is -infinity for a printer that cannot be.
  double LogDensity(const Unknowns& unknowns) const noexcept;

  bool IsFixed(int unknown) const { return widths_[unknown].tail == 0; }
  // As Learned::before has them.
  const std::array<Learned::ByFigure, 2>& ranges() const { return ranges_; }
  // Whether the unknown lies well outside its range.
  bool IsSurprising(const Unknowns& unknowns, int unknown) const noexcept;

 private:
  // Even from `low` to `high`, and beyond those much lower, and falling off like a normal
  // distribution. Ranges are judgements, and readings may overrule them.
  struct Width {
    double low = 0;
    double high = 0;
    double tail = 0;

    double Beyond(double value) const noexcept;
  };
  static constexpr int kFigures = kCaliperZeroUm;

  void FollowPosterior(const Settings& settings);
  bool IsPossible(const Unknowns& unknowns) const noexcept;
  // What ties one unknown to another, as the logarithm of a chance.
  double LogTies(const Unknowns& unknowns) const noexcept;

  std::array<Learned::ByFigure, 2> ranges_;
  std::array<Width, kUnknownCount> widths_;
  // After earlier readings, the figures are normal, with this mean and Cholesky factor.
  bool normal_ = false;
  std::array<double, kFigures> mean_ = {};
  std::array<std::array<double, kFigures>, kFigures> factor_ = {};
  bool dose_is_guessed_;
  double exposure_s_;
  double layer_um_;
  Point2 blur_limits_um_;
};

}  // namespace vatplan
