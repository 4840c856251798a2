#include "core/dose/gel_map.h"

#include <array>

#include "core/dose/gel_kernel.h"

namespace vatplan {
namespace {

constexpr double kLeastGelWeight = 1e-4;

}  // namespace

SingleExposure::SingleExposure(const CureModel& model, double exposure_s)
    : model_(model),
      taps_x_(model.spot_x.TapsAt(0.5, kLeastGelWeight)),
      taps_y_(model.spot_y.TapsAt(0.5, kLeastGelWeight)),
      white_dose_(model.WhiteDose(exposure_s)),
      // An exposure that only just bonds must still count as bonding where it is all white.
      through_dose_(
          std::min(model.DoseToCure(1), 0.99 * white_dose_ * taps_x_.Sum() * taps_y_.Sum())) {}

GreyImage SingleExposure::GelMap(const GreyImage& mask) const {
  static_assert(kGel == 1 && kThrough == 2);
  const std::array shares = {static_cast<float>(std::min(1.0, through_dose_) / white_dose_),
                             static_cast<float>(through_dose_ / white_dose_)};
  return ThresholdBlurred(mask, model_.response, taps_x_, taps_y_, shares, model_.PanelBox());
}

}  // namespace vatplan
