#include "core/blend/kernel.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/base/error.h"

namespace vatplan {
namespace {

constexpr double kCutSigmas = 3;

// Calls add(column, row, weight) for the nodes around a place in a grid.
template <typename Add>
void Interpolate(double column, double row, int columns, int rows, const Add& add) {
  const int left = static_cast<int>(std::floor(column));
  const int top = static_cast<int>(std::floor(row));
  for (int y = std::max(top, 0); y <= std::min(top + 1, rows - 1); ++y) {
    for (int x = std::max(left, 0); x <= std::min(left + 1, columns - 1); ++x) {
      add(x, y, (1 - std::abs(column - x)) * (1 - std::abs(row - y)));
    }
  }
}

// The gain, the shift and the covariance, which, unlike an angle, can be averaged.
using SpotMoments = std::array<double, 6>;

SpotMoments MomentsOf(const EllipticSpot& spot) {
  const double cos = std::cos(spot.angle_deg * std::numbers::pi / 180);
  const double sin = std::sin(spot.angle_deg * std::numbers::pi / 180);
  const double along = spot.sigma_x_px * spot.sigma_x_px;
  const double across = spot.sigma_y_px * spot.sigma_y_px;
  return {spot.gain,
          spot.shift_x_px,
          spot.shift_y_px,
          along * cos * cos + across * sin * sin,
          (along - across) * cos * sin,
          along * sin * sin + across * cos * cos};
}

}  // namespace

BlendKernel GaussianKernel(double sigma_px) {
  return {kCutSigmas * sigma_px, [sigma_px](int, int, double dx, double dy) {
            return std::exp(-(dx * dx + dy * dy) / (2 * sigma_px * sigma_px));
          }};
}

BlendKernel SpotKernel(const Spot& along_x, const Spot& along_y) {
  const double sigma_px = std::max(along_x.WidestPx(), along_y.WidestPx());
  return {std::min(BlendKernel::kMostReachPx, along_x.fill / 2 + 3.5 * sigma_px),
          [along_x, along_y](int, int, double dx, double dy) {
            return along_x.Share(dx) * along_y.Share(dy);
          }};
}

BlendKernel MeasuredKernel(const Image<float>& picture, double samples_per_px) {
  const float peak = *std::max_element(picture.pixels.begin(), picture.pixels.end());
  if (peak <= 0) Fail("the picture of the spot is black.");
  return {std::max(picture.width, picture.height) / samples_per_px / 2,
          [=](int, int, double dx, double dy) {
            double light = 0;
            Interpolate((picture.width - 1) / 2.0 + dx * samples_per_px,
                        (picture.height - 1) / 2.0 + dy * samples_per_px, picture.width,
                        picture.height,
                        [&](int x, int y, double weight) { light += weight * picture.at(x, y); });
            return light / peak;
          }};
}

BlendKernel VaryingKernel(const std::vector<std::vector<EllipticSpot>>& grid, int width_px,
                          int height_px) {
  Image<SpotMoments> nodes(static_cast<int>(grid.at(0).size()), static_cast<int>(grid.size()));
  double reach_px = 0;
  for (int y = 0; y < nodes.height; ++y) {
    for (int x = 0; x < nodes.width; ++x) {
      const EllipticSpot& spot = grid[y].at(x);
      nodes.at(x, y) = MomentsOf(spot);
      reach_px =
          std::max(reach_px, kCutSigmas * std::max(spot.sigma_x_px, spot.sigma_y_px) +
                                 std::max(std::abs(spot.shift_x_px), std::abs(spot.shift_y_px)));
    }
  }
  const double columns_per_px = (nodes.width - 1.0) / std::max(1, width_px - 1);
  const double rows_per_px = (nodes.height - 1.0) / std::max(1, height_px - 1);
  const auto light = [=](int x, int y, double dx, double dy) {
    SpotMoments sum = {};
    Interpolate(x * columns_per_px, y * rows_per_px, nodes.width, nodes.height,
                [&](int column, int row, double weight) {
                  for (size_t i = 0; i < sum.size(); ++i)
                    sum[i] += weight * nodes.at(column, row)[i];
                });
    const auto [gain, shift_x, shift_y, xx, xy, yy] = sum;
    dx -= shift_x;
    dy -= shift_y;
    return gain *
           std::exp(-(yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (2 * (xx * yy - xy * xy)));
  };
  return {reach_px, light, false};
}

}  // namespace vatplan
