#include "core/optics/pixel_library.h"

#include <numbers>

#include "core/base/node_weights.h"

namespace vatplan {
namespace {

// Of r under exp(-r^(2 exponent)). Callers ask for the same one again and again.
double MeanSquare(double exponent) noexcept {
  thread_local Point2 last = {1, 1};
  if (exponent != last[0]) last = {exponent, std::tgamma(2 / exponent) / std::tgamma(1 / exponent)};
  return last[1];
}

}  // namespace

double PanelMap::At(const Point2& px) const noexcept {
  const auto weights = [&](int axis, size_t nodes) noexcept {
    const double place = (px[axis] - first_px[axis]) / step_px[axis];
    const int count = static_cast<int>(nodes);
    return NodeWeights(place, count, place < 0 || place > count - 1 ? 2 : 4);
  };
  const NodeWeights across = weights(0, rows[0].size());
  const NodeWeights down = weights(1, rows.size());
  double value = 0;
  for (int y = 0; y < down.count; ++y) {
    for (int x = 0; x < across.count; ++x) {
      value += down.weights[y] * across.weights[x] * rows[down.first + y][across.first + x];
    }
  }
  return value;
}

SpotShape SpotShape::OfEllipse(const Point2& shift, double along, double across, double angle) {
  const double cos = std::cos(angle);
  const double sin = std::sin(angle);
  const double extra = along * along - across * across;
  return {shift, across * across + extra * cos * cos, extra * cos * sin,
          across * across + extra * sin * sin};
}

std::array<double, 3> SpotShape::Ellipse() const {
  const double mean = (xx + yy) / 2;
  const double difference = std::hypot((xx - yy) / 2, xy);
  return {std::sqrt(mean + difference), std::sqrt(std::max(0.0, mean - difference)),
          std::atan2(2 * xy, xx - yy) / 2};
}

double SpotShape::Profile(const Point2& offset, double exponent) const noexcept {
  const auto [x, y] = offset;
  const double squared = (yy * x * x - 2 * xy * x * y + xx * y * y) / (2 * (xx * yy - xy * xy));
  return std::exp(exponent == 1 ? -squared : -std::pow(squared * MeanSquare(exponent), exponent));
}

double SpotShape::ProfileArea(double exponent) const {
  return 2 * std::numbers::pi * std::sqrt(xx * yy - xy * xy) * std::tgamma(1 + 1 / exponent) /
         MeanSquare(exponent);
}

SpotShape SpotShape::Scaled(const Point2& factors) const {
  const auto [x, y] = factors;
  return {{x * shift[0], y * shift[1]}, x * x * xx, x * y * xy, y * y * yy};
}

double PixelLibrary::GainAt(const Point2& px) const noexcept {
  constexpr double kDimmest = 0.05;
  return gain.empty() ? 1 : std::max(kDimmest, gain.At(px));
}

double PixelLibrary::LeastGain() const {
  double least = 1;
  if (gain.empty()) return least;
  for (const Point2& point : SurveyPoints()) least = std::min(least, GainAt(point));
  return least;
}

SpotShape PixelLibrary::SpotAt(const Point2& px, double grey) const noexcept {
  constexpr double kLeastVariance = 1e-3;
  size_t above = 0;
  while (above + 1 < spots.size() && spots[above].grey < grey) ++above;
  const auto value = [&](int map) noexcept {
    const double brighter = spots[above].maps[map].At(px);
    if (above == 0 || grey >= spots[above].grey) return brighter;
    const SpotMaps& below = spots[above - 1];
    return std::lerp(below.maps[map].At(px), brighter,
                     (grey - below.grey) / (spots[above].grey - below.grey));
  };
  const double xx = std::max(kLeastVariance, value(2));
  const double yy = std::max(kLeastVariance, value(4));
  const double most = 0.99 * std::sqrt(xx * yy);
  return {{value(0), value(1)}, xx, std::clamp(value(3), -most, most), yy};
}

Point2 PixelLibrary::SourceOf(const Point2& px) const noexcept {
  // A lens's shift changes by a few hundredths of a pixel for each pixel.
  constexpr int kSteps = 4;
  Point2 source = px;
  for (int step = 0; step < kSteps && !spots.empty(); ++step) {
    source = px - Point2{spots.back().maps[0].At(source), spots.back().maps[1].At(source)};
  }
  return source;
}

Polyline PixelLibrary::SurveyPoints() const {
  constexpr int kSteps = 16;
  Polyline points;
  for (int y = 0; y <= kSteps; ++y) {
    for (int x = 0; x <= kSteps; ++x)
      points.push_back({1.0 * size_px[0] * x / kSteps, 1.0 * size_px[1] * y / kSteps});
  }
  return points;
}

}  // namespace vatplan
