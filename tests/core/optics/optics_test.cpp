#include <cmath>

#include "core/optics/grey_response.h"
#include "core/optics/printer.h"
#include "core/optics/spot.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

TEST(Spot, CarriesOnePixelsLightWithTheVarianceOfItsBoxAndBlur) {
  for (const Spot spot : {Spot{0.5, 1}, Spot{0.3, 0.8}, Spot{1, 0}, Spot{5, 1}}) {
    constexpr double kStep = 0.01;
    double energy = 0;
    double variance = 0;
    for (int i = -4000; i <= 4000; ++i) {
      energy += spot.Share(i * kStep) * kStep;
      variance += spot.Share(i * kStep) * i * kStep * i * kStep * kStep;
    }
    EXPECT_NEAR(energy, 1, 1e-6);
    EXPECT_NEAR(variance, spot.sigma_px * spot.sigma_px + spot.fill * spot.fill / 12, 1e-6);
  }
}

TEST(Spot, MakesAnEvenWhiteFieldOnlyAtFullFill) {
  for (const double offset : {0.0, 0.2, 0.5}) {
    EXPECT_NEAR((Spot{0.15, 1}.TapsAt(offset, 0).Sum()), 1, 1e-6);
  }
  EXPECT_GT((Spot{0.15, 0.8}.TapsAt(0.5, 0).Sum()), 1.2);
  EXPECT_LT((Spot{0.15, 0.8}.TapsAt(0.0, 0).Sum()), 0.7);
}

TEST(Spot, ReversedTapsAreThoseOfTheMirroredPoint) {
  const Taps reversed = Spot{0.5, 1}.TapsAt(0.25, 1e-3).Reversed();
  const Taps mirrored = Spot{0.5, 1}.TapsAt(0.75, 1e-3);
  EXPECT_EQ(reversed.first, mirrored.first);
  EXPECT_EQ(reversed.weights, mirrored.weights);
}

TEST(GreyResponse, FollowsGammaAndInvertsIt) {
  const GreyResponse response(3, 256);
  EXPECT_NEAR(response.Light(128), std::pow(128 / 255.0, 3), 1e-6);
  EXPECT_EQ(response.NearestGrey(0.8f), 237);
  const GreyResponse linear(1, 256);
  for (int grey = 0; grey < 256; ++grey) ASSERT_EQ(linear.NearestGrey(linear.Light(grey)), grey);
}

TEST(GreyResponse, UsesOnlyThePanelsLevels) {
  const GreyResponse response(1, 4);
  EXPECT_EQ(response.Light(100), response.Light(85));
  EXPECT_EQ(response.NearestGrey(0.4f), 85);
  EXPECT_EQ(response.GreyAtLeast(0.4f), 170);
  EXPECT_EQ(response.GreyAtMost(0.6f), 85);
  EXPECT_EQ(response.GreyAtLeast(2), 255);
  EXPECT_EQ(response.GreyAtMost(-1), 0);
}

TEST(Printer, MapsThePlateForEachOrientationAndMirror) {
  Printer printer;
  printer.pixels = {100, 60};
  printer.pitch_um = {20, 25};
  // 10 pixels right of the middle, and 20 beyond it.
  const auto pixel = [&](const char* orientation, bool mirror_x, bool mirror_y) {
    printer.orientation = orientation;
    printer.mirror_x = mirror_x;
    printer.mirror_y = mirror_y;
    return PrintFromPlate(printer)(Vec3{0.2, 0.5, 1});
  };
  EXPECT_EQ(pixel("landscape", false, false), (Vec3{60, 10, 1000}));
  EXPECT_EQ(pixel("landscape", true, false), (Vec3{40, 10, 1000}));
  EXPECT_EQ(pixel("landscape", false, true), (Vec3{60, 50, 1000}));
  EXPECT_EQ(pixel("portrait", false, false), (Vec3{10, 40, 1000}));
  EXPECT_EQ(pixel("portrait", true, false), (Vec3{50, 40, 1000}));
  EXPECT_EQ(pixel("portrait", false, true), (Vec3{10, 60, 1000}));
  EXPECT_EQ(PanelOf(printer), (Panel{60, 100, 25, 20}));
}

}  // namespace
}  // namespace vatplan
