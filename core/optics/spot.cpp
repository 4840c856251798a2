#include "core/optics/spot.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace vatplan {
namespace {

template <typename Weight>
Taps Tabulate(double sigma_px, double least, const Weight& weight) {
  int last = static_cast<int>(6 * sigma_px) + 2;
  int first = -last;
  while (first < 0 && std::abs(weight(first)) < least) ++first;
  while (last > 0 && std::abs(weight(last)) < least) --last;
  Taps taps = {first, {}};
  for (int pixel = first; pixel <= last; ++pixel) {
    taps.weights.push_back(static_cast<float>(weight(pixel)));
  }
  return taps;
}

double BlurredBox(double sigma_px, double fill, double distance_px) {
  const double scale = 1 / (sigma_px * std::numbers::sqrt2);
  const double distance = std::abs(distance_px);
  // A box this narrow changes nothing, and the difference below would lose its digits.
  if (fill < 1e-4 * sigma_px) {
    return std::exp(-distance * distance * scale * scale) * scale * std::numbers::inv_sqrtpi;
  }
  return (std::erfc((distance - fill / 2) * scale) - std::erfc((distance + fill / 2) * scale)) /
         (2 * fill);
}

}  // namespace

int Taps::Radius() const { return std::max(-first, first + count() - 1); }

double Taps::Sum() const { return std::accumulate(weights.begin(), weights.end(), 0.0); }

Taps Taps::Reversed() const { return {1 - first - count(), {weights.rbegin(), weights.rend()}}; }

double Spot::Share(double distance_px) const {
  const double core = BlurredBox(sigma_px, fill, distance_px);
  return halo_share > 0 ? std::lerp(core, BlurredBox(halo_px, fill, distance_px), halo_share)
                        : core;
}

Taps Spot::TapsAt(double offset_px, double least) const {
  return Tabulate(WidestPx(), least, [&](int pixel) { return Share(offset_px - pixel - 0.5); });
}

Taps Spot::SlopeTaps(double least) const {
  return Tabulate(WidestPx(), least,
                  [&](int pixel) { return Share(0.5 - pixel) - Share(-0.5 - pixel); });
}

}  // namespace vatplan
