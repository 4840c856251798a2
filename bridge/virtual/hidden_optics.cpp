#include "bridge/virtual/hidden_optics.h"

#include <numbers>

#include "core/formats/png.h"

namespace vatplan {
namespace {

constexpr int kPhotoDots = 240;
constexpr double kDotUm = 4.3;

std::string Developed(const std::function<double(int x, int y)>& brightness, SplitMix& random) {
  Image<uint8_t> photo(kPhotoDots, kPhotoDots);
  for (int y = 0; y < kPhotoDots; ++y) {
    for (int x = 0; x < kPhotoDots; ++x) {
      const double paper = 14 + 3 * std::sin(x / 9.0) * std::cos(y / 13.0);
      const double light = paper + brightness(x, y);
      photo.at(x, y) = static_cast<uint8_t>(std::lround(
          std::clamp(light + std::sqrt(0.6 + light / 40) * NormalNoise(random), 0.0, 255.0)));
    }
  }
  return WriteMaskPng(RunsOf(photo), kPhotoDots, kPhotoDots);
}

}  // namespace

double NormalNoise(SplitMix& random) {
  const double radius = std::sqrt(-2 * std::log(random.Share()));
  return radius * std::cos(2 * std::numbers::pi * random.Share());
}

Point2 HiddenOptics::Radial(const Point2& px) const {
  const Point2 half = {size_px_[0] / 2.0, size_px_[1] / 2.0};
  return (ideal() ? 0 : 1 / Length(half)) * (px - half);
}

double HiddenOptics::GainAt(const Point2& px) const {
  const Point2 radial = Radial(px);
  return 1 / std::pow(1 + 0.195 * Dot(radial, radial), 2) + 0.02 * radial[0];
}

SpotShape HiddenOptics::SpotAt(const Point2& px) const {
  if (ideal()) return {{0, 0}, 1.0 / 3, 0, 1.0 / 3};
  const Point2 radial = Radial(px);
  const double squared = Dot(radial, radial);
  // Pincushion and keystone, and ovals that point outwards with a twist.
  return SpotShape::OfEllipse((3.5 * squared + 0.6 * radial[1]) * radial, 0.65 + 0.4 * squared,
                              0.65 + 0.05 * squared, std::atan2(radial[1], radial[0]) + 0.2);
}

double HiddenOptics::Response(uint8_t grey) const {
  return std::pow(grey / 255.0, ideal() ? 1 : 2.2);
}

Image<float> HiddenOptics::Light(const GreyImage& mask, const SampleAxis& columns,
                                 const SampleAxis& rows) const {
  const double exponent = kind_ == 2 ? 1.3 : 1;
  Image<float> light(columns.count, rows.count);
  const auto within = [](const SampleAxis& axis, double centre, double variance) {
    const auto index = [&](double place) {
      return static_cast<int>(
          std::clamp((place - axis.start) / axis.step + 0.5, 0.0, 1.0 * axis.count));
    };
    return std::pair(index(centre - 4 * std::sqrt(variance)),
                     index(centre + 4 * std::sqrt(variance)));
  };
  mask.ForEachSpan([&](int y, int begin, int end, uint8_t grey) {
    for (int x = begin; x < end; ++x) {
      const Point2 pixel = {x + 0.5, y + 0.5};
      const SpotShape spot = SpotAt(pixel);
      const Point2 centre = pixel + spot.shift;
      // Where the lens spreads pixels apart, each carries more light for the same irradiance.
      const double area = Cross(Point2{1, 0} + SpotAt(pixel + Point2{1, 0}).shift - spot.shift,
                                Point2{0, 1} + SpotAt(pixel + Point2{0, 1}).shift - spot.shift);
      const double peak =
          (1 - black_level()) * GainAt(pixel) * Response(grey) * area / spot.ProfileArea(exponent);
      const auto [left, right] = within(columns, centre[0], spot.xx);
      const auto [top, bottom] = within(rows, centre[1], spot.yy);
      for (int row = top; row < bottom; ++row) {
        for (int column = left; column < right; ++column) {
          light.at(column, row) += static_cast<float>(
              peak *
              spot.Profile(Point2{columns.Centre(column), rows.Centre(row)} - centre, exponent));
        }
      }
    }
  });
  const auto black = static_cast<float>(
      black_level() * GainAt({columns.Centre(columns.count / 2), rows.Centre(rows.count / 2)}));
  for (float& value : light.pixels) value += black;
  return light;
}

std::string HiddenOptics::Photo(const GreyImage* mask, const Point2& centre_px,
                                SplitMix& random) const {
  const double exposure = ideal() ? 200 : 480;
  const auto axis = [&](int i) {
    return SampleAxis{centre_px[i] - kPhotoDots / 2.0 * kDotUm / kPitchUm, kDotUm / kPitchUm,
                      kPhotoDots};
  };
  const Image<float> light =
      mask ? Light(*mask, axis(0), axis(1)) : Image<float>(kPhotoDots, kPhotoDots);
  return Developed([&](int x, int y) { return exposure * light.at(x, y); }, random);
}

std::string HiddenOptics::RulerPhoto() {
  SplitMix random(1);
  return Developed(
      [](int x, int y) {
        const double off_mark_um =
            std::remainder(kDotUm * (x * std::cos(0.05) + y * std::sin(0.05)), 100);
        return 170 * (1 - std::exp(-off_mark_um * off_mark_um / 80));
      },
      random);
}

}  // namespace vatplan
