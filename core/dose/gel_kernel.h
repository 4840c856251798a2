#pragma once

#include "core/dose/cure_model.h"

namespace vatplan {

// Blurs a mask's light, and gives each pixel the number of the thresholds that it reaches. They
// are shares of white, in rising order.
GreyImage ThresholdBlurred(const GreyImage& mask, const GreyResponse& response, const Taps& across,
                           const Taps& down, const std::array<float, 2>& thresholds,
                           const Box& panel);

}  // namespace vatplan
