#include "core/dose/colours.h"

#include <algorithm>
#include <cmath>

namespace vatplan {

float DoseScalePosition(float dose) {
  if (dose <= kDarkestDose) return 0;
  return std::min(1.0f, std::log(dose / kDarkestDose) / std::log(kBrightestDose / kDarkestDose));
}

Rgb DoseScaleColour(float position) {
  // Nine even stops of viridis (Smith and van der Walt, CC0), whose lightness rises evenly.
  static constexpr std::array<Rgb, 9> kStops = {{{68, 1, 84},
                                                 {71, 45, 123},
                                                 {59, 82, 139},
                                                 {44, 114, 142},
                                                 {33, 145, 140},
                                                 {40, 174, 128},
                                                 {94, 201, 98},
                                                 {173, 220, 48},
                                                 {253, 231, 37}}};
  const float place = std::clamp(position, 0.0f, 1.0f) * (kStops.size() - 1);
  const size_t stop = std::min(static_cast<size_t>(place), kStops.size() - 2);
  const float along = place - static_cast<float>(stop);
  const auto mix = [&](uint8_t Rgb::*channel) {
    const float from = kStops[stop].*channel;
    const float to = kStops[stop + 1].*channel;
    return static_cast<uint8_t>(from + along * (to - from));
  };
  return {mix(&Rgb::red), mix(&Rgb::green), mix(&Rgb::blue)};
}

// Orange and sky blue are from Okabe and Ito's palette for colour-blind readers.
Rgb VerdictColour(Verdict verdict) {
  switch (verdict) {
    case Verdict::kCured:
      return {104, 112, 126};
    case Verdict::kOvercured:
      return {230, 159, 0};
    case Verdict::kUndercured:
      return {86, 180, 233};
    case Verdict::kLiquid:
      break;
  }
  return {16, 18, 22};
}

std::string_view VerdictName(Verdict verdict) {
  switch (verdict) {
    case Verdict::kCured:
      return "cured as designed";
    case Verdict::kOvercured:
      return "overcured";
    case Verdict::kUndercured:
      return "undercured";
    case Verdict::kLiquid:
      break;
  }
  return "liquid";
}

Image<Rgb> Shade(const Image<PointState>& points, Shading shading) {
  Image<Rgb> picture(points.width, points.height);
  std::transform(points.pixels.begin(), points.pixels.end(), picture.pixels.begin(),
                 [shading](const PointState& point) noexcept {
                   if (shading == Shading::kMask) return Rgb{point.grey, point.grey, point.grey};
                   if (shading == Shading::kCure) return VerdictColour(point.verdict());
                   return DoseScaleColour(DoseScalePosition(point.dose));
                 });
  return picture;
}

}  // namespace vatplan
