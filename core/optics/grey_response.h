#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace vatplan {

// Between 8-bit greys and light, as a share of white. A panel with fewer than 256 levels shows the
// level nearest to each grey.
class GreyResponse {
 public:
  // A measured curve, of 256 lights, takes the place of the gamma.
  GreyResponse(double gamma, int levels, const std::vector<double>& curve = {});

  float Light(uint8_t grey) const noexcept { return light_[grey]; }

  // One for each level that the panel has, darkest first.
  const std::vector<uint8_t>& greys() const { return greys_; }

  // Of the greys that the panel has, the one whose light is nearest to `light` (0 to 1).
  uint8_t NearestGrey(float light) const noexcept {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): light is never negative, and lround is slow.
    return nearest_[static_cast<int>(light * kLightSteps + 0.5f)];
  }
  // The darkest grey that gives at least `light`, or white.
  uint8_t GreyAtLeast(float light) const noexcept;
  // The brightest grey that gives at most `light`, or black.
  uint8_t GreyAtMost(float light) const noexcept;

 private:
  static constexpr int kLightSteps = 255 * 16;

  std::array<float, 256> light_;
  std::array<uint8_t, kLightSteps + 1> nearest_;
  std::vector<uint8_t> greys_;
};

}  // namespace vatplan
