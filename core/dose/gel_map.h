#pragma once

#include <cstdint>

#include "core/dose/cure_model.h"

namespace vatplan {

// What one exposure does by itself, at pixel centres, before any later light arrives.
class SingleExposure {
 public:
  static constexpr uint8_t kGel = 1;      // cures the lit side of the layer
  static constexpr uint8_t kThrough = 2;  // cures down to the layer before

  SingleExposure(const CureModel& model, double exposure_s);

  const Taps& taps_x() const { return taps_x_; }
  const Taps& taps_y() const { return taps_y_; }
  double white_dose() const { return white_dose_; }
  // The dose that gives kGel or kThrough.
  double DoseFor(uint8_t state) const { return state == kThrough ? through_dose_ : 1; }

  // kGel, kThrough or zero for each pixel.
  GreyImage GelMap(const GreyImage& mask) const;

 private:
  const CureModel& model_;
  Taps taps_x_;
  Taps taps_y_;
  double white_dose_;
  double through_dose_;
};

}  // namespace vatplan
