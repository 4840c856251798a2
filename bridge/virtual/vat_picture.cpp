#include "bridge/virtual/vat_picture.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

constexpr float kNothing = -1e9f;
constexpr int kBorder = 6;

Bounds BoundsOfBlock(const Affine& transform, const Vec3& size) {
  Bounds bounds = {transform.shift, transform.shift};
  for (int axis = 0; axis < 3; ++axis) {
    for (int along = 0; along < 3; ++along) {
      const double span = transform.linear[axis][along] * size[along];
      (span < 0 ? bounds.low : bounds.high)[axis] += span;
    }
  }
  return bounds;
}

}  // namespace

VatPicture::VatPicture(const Affine& plate_from_print, const SampleAxis& columns,
                       const SampleAxis& rows, double height_um, double level_um) {
  constexpr double kMostDots = 640;
  constexpr double kYaw = 0.6;
  constexpr double kPitch = 0.5;
  const double cos_yaw = std::cos(kYaw);
  const double sin_yaw = std::sin(kYaw);
  const Affine turn = {{{{cos_yaw, -sin_yaw, 0}, {sin_yaw, cos_yaw, 0}, {0, 0, 1}}}};
  const Affine tilt = {{{{1, 0, 0},
                         {0, -std::sin(kPitch), -std::cos(kPitch)},
                         {0, -std::cos(kPitch), std::sin(kPitch)}}}};
  const Affine plate_from_sample =
      plate_from_print * Affine{{{{columns.step, 0, 0}, {0, rows.step, 0}, {0, 0, 1}}}};
  const Affine view_mm = tilt * turn * plate_from_sample;
  const Bounds bounds = BoundsOfBlock(view_mm, {1.0 * columns.count, 1.0 * rows.count, height_um});
  // Dots are larger than samples, so that a level has no holes.
  const Bounds sample = BoundsOfBlock(plate_from_sample, {1, 1, 0});
  const double scale = std::min(0.7 / std::max(sample.Size(0), sample.Size(1)),
                                kMostDots / std::max(bounds.Size(0), bounds.Size(1)));
  rows_in_level_ = static_cast<int>(std::ceil(level_um / 1000 * scale));
  view_ = Affine{{{{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}}},
                 {kBorder - scale * bounds.low[0], kBorder - scale * bounds.low[1], 0}} *
          view_mm;
  nearness_ = Image<float>(static_cast<int>(scale * bounds.Size(0)) + 2 * kBorder,
                           static_cast<int>(scale * bounds.Size(1)) + 2 * kBorder + rows_in_level_);
  std::fill(nearness_.pixels.begin(), nearness_.pixels.end(), kNothing);
}

void VatPicture::Add(const Image<float>& dose, double height_um) {
  for (int y = 0; y < dose.height; ++y) {
    for (int x = 0; x < dose.width; ++x) {
      if (dose.at(x, y) < 1) continue;
      const Vec3 dot = view_(Vec3{1.0 * x, 1.0 * y, height_um});
      for (int down = 0; down < rows_in_level_; ++down) {
        float& nearness = nearness_.at(static_cast<int>(dot[0]), static_cast<int>(dot[1]) + down);
        nearness = std::max(nearness, static_cast<float>(dot[2]));
      }
    }
  }
}

Image<uint8_t> VatPicture::Shaded() const {
  constexpr int kReach = 2;
  // A step this deep is another surface, not a slope.
  constexpr float kEdgeDots = 12;
  Image<uint8_t> picture(nearness_.width, nearness_.height);
  for (int y = kReach; y < picture.height - kReach; ++y) {
    for (int x = kReach; x < picture.width - kReach; ++x) {
      const float here = nearness_.at(x, y);
      if (here == kNothing) continue;
      // A plane fitted to the dots around, which evens out the samples' steps.
      std::array<float, 2> rise = {0, 0};
      std::array<float, 2> run = {1e-3f, 1e-3f};
      float shadow = 1;
      for (int dy = -kReach; dy <= kReach; ++dy) {
        for (int dx = -kReach; dx <= kReach; ++dx) {
          const float step = nearness_.at(x + dx, y + dy) - here;
          if (step > kEdgeDots) shadow *= 0.93f;
          if (std::abs(step) > kEdgeDots) continue;
          rise = {rise[0] + step * dx, rise[1] + step * dy};
          run = {run[0] + dx * dx, run[1] + dy * dy};
        }
      }
      const float slope_x = rise[0] / run[0];
      const float slope_y = rise[1] / run[1];
      // Lit from the upper left.
      const float facing = (0.4f * slope_x + 0.65f * slope_y + 0.65f) /
                           std::sqrt(1 + slope_x * slope_x + slope_y * slope_y);
      picture.at(x, y) = static_cast<uint8_t>(shadow * (60 + 195 * std::clamp(facing, 0.0f, 1.0f)));
    }
  }
  return picture;
}

}  // namespace vatplan
