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

LeaningSpot::LeaningSpot(const Spot& along_x, const Spot& along_y, double covariance_px2)
    : slope(covariance_px2 < 0 ? -1 : 1),
      x(along_x),
      y(along_y),
      whole_x(along_x),
      whole_y(along_y) {
  constexpr double kLeastPx2 = 2e-3;
  constexpr double kMostPx2 = 2;
  // What is left for the axes must stay a blur.
  const double variance = std::min(
      {std::abs(covariance_px2), 0.9 * std::pow(std::min(x.sigma_px, y.sigma_px), 2), kMostPx2});
  if (variance < kLeastPx2) return;
  // Three taps with a variance of a third have a Gaussian's fourth moment too.
  const int passes = static_cast<int>(std::ceil(2 * variance));
  const auto side = static_cast<float>(variance / passes / 2);
  for (int pass = 0; pass < passes; ++pass) {
    std::vector<float> wider(diagonal.count() + 2);
    for (int i = 0; i < diagonal.count(); ++i) {
      for (int j = 0; j < 3; ++j)
        wider[i + j] += diagonal.weights[i] * (j == 1 ? 1 - 2 * side : side);
    }
    diagonal = {diagonal.first - 1, wider};
  }
  for (double* sigma_px : {&x.sigma_px, &x.halo_px, &y.sigma_px, &y.halo_px}) {
    *sigma_px = std::sqrt(std::max(1e-4, *sigma_px * *sigma_px - variance));
  }
}

double LeaningSpot::Share(double dx, double dy) const {
  double share = 0;
  for (int i = 0; i < diagonal.count(); ++i) {
    share += diagonal.weights[i] * x.Share(dx - diagonal.first - i) *
             y.Share(dy - slope * (diagonal.first + i));
  }
  return share;
}

}  // namespace vatplan
