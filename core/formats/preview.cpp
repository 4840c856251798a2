#include "core/formats/preview.h"

#include <algorithm>
#include <cmath>

#include "core/geometry/mask_shape.h"

namespace vatplan {

Image<Rgb> PreviewOf(const Plan& plan, int width, int height) {
  constexpr double kDepthShare = 0.5;  // how much of a length along the rows shows
  constexpr double kHeightShare = 0.866;
  constexpr float kNothing = -1e9f;
  const std::vector<GreyImage>& masks = plan.stack.masks;
  const Panel panel = PanelOf(plan.settings.printer);
  const double layer_um = plan.settings.process.layer_um;
  const Box lit = LitBox(masks);
  const double wide_um = std::max(1, lit.width()) * panel.pitch_x_um;
  const double deep_um = lit.height() * panel.pitch_y_um * kDepthShare;
  const double tall_um = static_cast<double>(masks.size()) * layer_um * kHeightShare;
  const double dots_per_um = 0.9 * std::min(width / wide_um, height / (deep_um + tall_um));
  const double left = (width - wide_um * dots_per_um) / 2;
  const double top = (height - (deep_um + tall_um) * dots_per_um) / 2;
  const bool mirrored = plan.settings.printer.mirror_x != plan.settings.printer.mirror_y;

  // Each dot keeps the height of the highest layer that covers it, in dots.
  Image<float> heights(width, height);
  std::fill(heights.pixels.begin(), heights.pixels.end(), kNothing);
  const int levels = static_cast<int>(tall_um * dots_per_um) + 1;
  const int rows = static_cast<int>(deep_um * dots_per_um) + 1;
  for (int level = 0; level < levels && !masks.empty(); ++level) {
    const Unpacked mask(masks[(2 * level + 1) * masks.size() / (2 * levels)]);
    for (int row = 0; row < rows; ++row) {
      float* dots = &heights.at(
          0, std::clamp(static_cast<int>(top) + levels - 1 - level + row, 0, height - 1));
      const auto fill = [&](int begin, int end, uint8_t grey) noexcept {
        if (grey < 64) return;
        const auto dot = [&](int x) noexcept {
          return static_cast<int>(left + (mirrored ? lit.x1 - x : x - lit.x0) * panel.pitch_x_um *
                                             dots_per_um);
        };
        std::fill(dots + std::min(dot(begin), dot(end)),
                  dots + std::min(width - 1, std::max(dot(begin), dot(end))) + 1,
                  static_cast<float>(level));
      };
      mask->ForEachSpan(lit.y0 + (2 * row + 1) * lit.height() / (2 * rows), lit.x0, lit.x1, fill);
    }
  }

  Image<Rgb> picture(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const float own = heights.at(x, y);
      const auto rise = [&](int dx, int dy) noexcept {
        const float near =
            heights.at(std::clamp(x + dx, 0, width - 1), std::clamp(y + dy, 0, height - 1));
        return std::clamp(near - own, -3.0f, 3.0f);
      };
      const float light = std::clamp(0.95f - 0.06f * std::abs(rise(0, -2) - rise(0, 2)) -
                                         0.06f * std::abs(rise(2, 0) - rise(-2, 0) - 1),
                                     0.3f, 1.0f);
      picture.at(x, y) = own == kNothing ? Rgb{16, 18, 22}
                                         : Rgb{static_cast<uint8_t>(190 * light),
                                               static_cast<uint8_t>(178 * light),
                                               static_cast<uint8_t>(255 * light)};
    }
  }
  return picture;
}

}  // namespace vatplan
