#include "core/calibrate/trial_printer.h"

#include <algorithm>
#include <cmath>

namespace vatplan {

Learned::ByFigure FiguresIn(const Unknowns& unknowns) noexcept {
  return {std::exp(unknowns[kLogDosePerS]), std::exp(unknowns[kLogDpUm]),
          std::exp(unknowns[kLogBlurUm]), unknowns[kGamma],
          std::clamp(unknowns[kRetention], 0.0, 1.0)};
}

TrialPrinter::TrialPrinter(const CureModel& known, const Printer& printer,
                           const Unknowns& unknowns) noexcept
    : dose_per_s(std::exp(unknowns[kLogDosePerS])),
      dp_um(std::exp(unknowns[kLogDpUm])),
      law{std::exp(-known.layer_um / dp_um), std::clamp(unknowns[kRetention], 0.0, 1.0)},
      spots{known.spot_x, known.spot_y},
      known_(known),
      gamma_(unknowns[kGamma]),
      has_curve_(!printer.library.grey_curve.empty()) {
  if (!printer.library.spots.empty()) return;
  const double blur_um = std::exp(unknowns[kLogBlurUm]);
  for (int axis = 0; axis < 2; ++axis) {
    const double pitch_um = axis == 0 ? known.panel.pitch_x_um : known.panel.pitch_y_um;
    spots[axis].sigma_px = std::hypot(blur_um, known.scatter_um[0]) / pitch_um;
    spots[axis].halo_px = std::hypot(blur_um, known.scatter_um[1]) / pitch_um;
  }
}

double TrialPrinter::Light(uint8_t grey) const noexcept {
  const double light = has_curve_ || grey == 0 || grey == 255 ? known_.response.Light(grey)
                                                              : std::pow(grey / 255.0, gamma_);
  return known_.black_level + (1 - known_.black_level) * light;
}

double CaliperUm(const Unknowns& unknowns, double printed_um, const Vec3& direction) noexcept {
  double kept = 1;
  for (int axis = 0; axis < 3; ++axis) {
    kept -= direction[axis] * direction[axis] * unknowns[kShrinkageX + axis] / 100;
  }
  return kept * printed_um + unknowns[kCaliperZeroUm];
}

}  // namespace vatplan
