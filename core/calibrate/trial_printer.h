#pragma once

#include <array>

#include "core/dose/cure_model.h"

namespace vatplan {

// What a fit to a print's readings varies. The first five are the figures, in their usual order.
enum Unknown {
  kLogDosePerS,
  kLogDpUm,
  kLogBlurUm,
  kGamma,
  kRetention,  // which counts as 0 or 1 beyond those
  kCaliperZeroUm,
  kShrinkageX,  // in percent, and then those of Y and Z
  kUnknownCount = kShrinkageX + 3,
};
using Unknowns = std::array<double, kUnknownCount>;

// The dose per second, Dp, the blur, gamma and the retention.
Learned::ByFigure FiguresIn(const Unknowns& unknowns) noexcept;

// What calipers show for something that was printed this long, along a direction on the plate.
double CaliperUm(const Unknowns& unknowns, double printed_um, const Vec3& direction) noexcept;

// One guess at the printer. It has a CureModel's physics, but costs next to nothing to make.
class TrialPrinter {
 public:
  // What is no unknown, or was measured in another way, comes from the profiles. `known` is their
  // model, evened out at the place that matters.
  TrialPrinter(const CureModel& known, const Printer& printer, const Unknowns& unknowns) noexcept;

  // The light of a grey that the panel has, as a share of white, with the panel's black.
  double Light(uint8_t grey) const noexcept;

  double dose_per_s;
  double dp_um;
  LayerLaw law;
  // Along the mask's rows and its columns.
  std::array<Spot, 2> spots;

 private:
  const CureModel& known_;
  double gamma_;
  bool has_curve_;
};

}  // namespace vatplan
