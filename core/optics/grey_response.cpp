#include "core/optics/grey_response.h"

#include <algorithm>
#include <cmath>

namespace vatplan {

GreyResponse::GreyResponse(double gamma, int levels, const std::vector<double>& curve) {
  const double top_level = levels - 1;
  for (int grey = 0; grey < 256; ++grey) {
    const double level = std::round(grey * top_level / 255);
    light_[grey] =
        static_cast<float>(curve.empty() ? std::pow(level / top_level, gamma) : curve[grey]);
  }
  for (int level = 0; level < levels; ++level) {
    greys_.push_back(static_cast<uint8_t>(std::lround(level * 255 / top_level)));
  }
  for (int step = 0; step <= kLightSteps; ++step) {
    const float light = static_cast<float>(step) / kLightSteps;
    const uint8_t darker = GreyAtMost(light);
    const uint8_t brighter = GreyAtLeast(light);
    nearest_[step] = light - light_[darker] < light_[brighter] - light ? darker : brighter;
  }
}

uint8_t GreyResponse::GreyAtLeast(float light) const noexcept {
  return *std::partition_point(greys_.begin(), greys_.end() - 1,
                               [&](uint8_t grey) { return light_[grey] < light; });
}

uint8_t GreyResponse::GreyAtMost(float light) const noexcept {
  return *std::partition_point(greys_.rbegin(), greys_.rend() - 1,
                               [&](uint8_t grey) { return light_[grey] > light; });
}

}  // namespace vatplan
