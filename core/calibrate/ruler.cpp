#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

#include "core/base/error.h"
#include "core/calibrate/spot_photo.h"

namespace vatplan {
namespace {

// The photo's middle, faded towards a circle and summed along one direction.
class Projection {
 public:
  Projection(const Image<float>& photo, double angle) noexcept {
    constexpr int kMostLines = 400;
    const int size = std::min(photo.width, photo.height);
    const int stride = size / kMostLines + 1;
    const Point2 way = {std::cos(angle), std::sin(angle)};
    const bool by_rows = std::abs(way[0]) > std::abs(way[1]);
    sums_.resize(size + 2);
    std::vector<double> weights(size + 2);
    for (int y = 0; y < photo.height; y += by_rows ? stride : 1) {
      for (int x = 0; x < photo.width; x += by_rows ? 1 : stride) {
        const Point2 at = {x - photo.width / 2.0, y - photo.height / 2.0};
        const double fade = 1 - 4 * Dot(at, at) / size / size;
        if (fade <= 0) continue;
        const double place = Dot(at, way) + size / 2.0;
        for (const int bin : {static_cast<int>(place), static_cast<int>(place) + 1}) {
          const double weight = fade * fade * (1 - std::abs(place - bin));
          sums_[bin] += weight * photo.at(x, y);
          weights[bin] += weight;
        }
      }
    }
    const double all = std::accumulate(weights.begin(), weights.end(), 1e-30);
    const double mean = std::accumulate(sums_.begin(), sums_.end(), 0.0) / all;
    for (size_t i = 0; i < sums_.size(); ++i) sums_[i] = (sums_[i] - mean * weights[i]) / all;
  }

  double size() const { return static_cast<double>(sums_.size()); }

  // Uneven lighting hardly counts in this.
  double Sharpness() const {
    double sum = 0;
    for (size_t i = 2; i < sums_.size(); ++i) sum += std::pow(sums_[i] - sums_[i - 2], 2);
    return sum;
  }

  double Amplitude(double cycles) const noexcept {
    const std::complex<double> turn = std::polar(1.0, 2 * std::numbers::pi * cycles / size());
    std::complex<double> sum;
    for (const double value : sums_) sum = sum * turn + value;
    return std::abs(sum);
  }

 private:
  std::vector<double> sums_;
};

// Scans a range, and then ever smaller ones about the best place.
double BestOf(double low, double high, int steps, const std::function<double(double)>& merit) {
  double best = low;
  for (int round = 0; round < 5; ++round, steps = 8) {
    double most = -1;
    for (int i = 0; i <= steps; ++i) {
      const double place = std::lerp(low, high, 1.0 * i / steps);
      if (const double own = merit(place); own > most) std::tie(most, best) = std::pair(own, place);
    }
    const double step = (high - low) / steps;
    std::tie(low, high) = std::pair(best - step, best + step);
  }
  return best;
}

}  // namespace

double RulerPeriod(const Image<float>& photo) {
  constexpr double kFewestMarks = 4;
  const Projection marks(photo, BestOf(0, std::numbers::pi, 120, [&](double angle) {
                           return Projection(photo, angle).Sharpness();
                         }));
  const double most_marks = marks.size() / 3;
  const double strongest = BestOf(kFewestMarks, most_marks, static_cast<int>(3 * most_marks) + 1,
                                  [&](double cycles) { return marks.Amplitude(cycles); });
  if (strongest <= kFewestMarks || marks.Amplitude(strongest) < 0.004)
    Fail("it shows no ruler. Five marks or more must cross its middle.");
  // Thin marks have overtones as strong as their own period.
  double cycles = strongest;
  for (int overtone = 2; strongest / overtone >= kFewestMarks; ++overtone) {
    if (marks.Amplitude(strongest / overtone) > 0.7 * marks.Amplitude(strongest))
      cycles = strongest / overtone;
  }
  return marks.size() / cycles;
}

}  // namespace vatplan
