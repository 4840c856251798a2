#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/base/random.h"
#include "core/base/run_image.h"
#include "core/geometry/section.h"
#include "core/optics/pixel_library.h"

namespace vatplan {

// The virtual printer's true projector, of which its plans know nothing. Its pixels are 50 um.
class HiddenOptics {
 public:
  // The last has spots that are no Gaussians.
  static constexpr std::array<std::string_view, 3> kKinds = {"ideal", "imperfect", "flat-topped"};
  static constexpr double kPitchUm = 50;
  static constexpr int kMostShiftPx = 10;

  HiddenOptics(int kind, const std::array<int, 2>& size_px) : kind_(kind), size_px_(size_px) {}

  bool ideal() const { return kind_ == 0; }
  double GainAt(const Point2& px) const;
  SpotShape SpotAt(const Point2& px) const;
  // Without the black level.
  double Response(uint8_t grey) const;
  double black_level() const { return ideal() ? 0 : 0.002; }

  // Each pixel's own spot, added up at places in pixels, as a share of white at the centre.
  Image<float> Light(const GreyImage& mask, const SampleAxis& columns,
                     const SampleAxis& rows) const;
  // As PNG files, from a microscope with noise and some room light. `mask` is null in the dark.
  std::string Photo(const GreyImage* mask, const Point2& centre_px, SplitMix& random) const;
  // Its marks are 100 um apart.
  static std::string RulerPhoto();

 private:
  // From the centre, in half diagonals.
  Point2 Radial(const Point2& px) const;

  int kind_;
  std::array<int, 2> size_px_;
};

// From the standard normal distribution.
double NormalNoise(SplitMix& random);

}  // namespace vatplan
