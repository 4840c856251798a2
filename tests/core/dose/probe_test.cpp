#include "core/dose/probe.h"

#include <cmath>

#include "core/dose/colours.h"
#include "core/dose/gel_map.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

class Probe : public testing::Test {
 protected:
  // The dose at one point, with the height in micrometres.
  double DoseAt(const MaskStack& stack, double x_px, double y_px, double z_um) const {
    return ProbeUpright(CureModelOf(settings), stack, design, 1, y_px, {x_px - 0.5, 1, 1},
                        {z_um - 0.5, 1, 1})
        .at(0, 0)
        .dose;
  }

  static MaskStack Stack(std::vector<GreyImage> masks, double exposure_s) {
    const size_t count = masks.size();
    return {std::move(masks), std::vector<double>(count, exposure_s)};
  }

  Settings settings = TestSettings();
  const Solid design = PlaceModel(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 0.1})), settings);
  const GreyImage white = Drawn(60, 60, [](int, int) { return 255; });
};

TEST_F(Probe, OneExposureCuresToJacobssDepth) {
  std::vector<GreyImage> masks(20);
  masks.back() = white;
  const double depth_um = 170 * std::log(4 * 30.0 / 5);
  // One exposure has no history, so no lift can change it.
  for (const double retention : {1.0, 0.5, 0.0}) {
    settings.resin.retention = retention;
    EXPECT_NEAR(DoseAt(Stack(masks, 30), 30, 30, 1000 - depth_um), 1, 1e-4);
  }
  EXPECT_EQ(DoseAt(Stack(masks, 30), 30, 30, 1001), 0);
}

TEST_F(Probe, WhiteLayersAddUpToAGeometricSeriesOfWhatTheLiftsLeave) {
  const double passed = std::exp(-50 / 170.0);
  for (const double retention : {1.0, 0.9, 0.6, 0.0}) {
    settings.resin.retention = retention;
    double peak = 0;
    for (int n = 1; n <= 8; ++n) {
      peak = std::max(peak, (std::pow(retention, n) - std::pow(passed, n)) / (retention - passed));
    }
    EXPECT_NEAR(DoseAt(Stack(std::vector(8, white), 2.5), 30.2, 30.7, 40),
                2 * peak * std::exp(-10 / 170.0), 1e-3);
  }
}

TEST_F(Probe, AnEdgeFollowsTheErrorFunctionOnOblongPixels) {
  settings.printer.pitch_um = {20, 40};
  const double peak = 2 * std::exp(-25 / 170.0);
  for (const double beyond_um : {-40.0, -5.0, 0.0, 18.0, 60.0}) {
    const double expected = peak * std::erfc(beyond_um / 25 / std::sqrt(2.0)) / 2;
    EXPECT_NEAR(DoseAt(Stack({white}, 2.5), 60 + beyond_um / 20, 30, 25), expected, 1e-4);
    EXPECT_NEAR(DoseAt(Stack({white}, 2.5), 30, 60 + beyond_um / 40, 25), expected, 1e-4);
  }
}

TEST_F(Probe, BlurConservesTheLightOfAnyMask) {
  Random random(4);
  settings.printer.gamma = 2;
  for (const double fill : {1.0, 0.7, 0.0}) {
    settings.printer.fill = fill;
    const GreyImage mask = RandomMask(30, 30, random);
    double sent = 0;
    for (const int grey : Expanded(mask, 30, 30).pixels) sent += 2 * std::pow(grey / 255.0, 2);
    const SampleAxis around = {-5, 0.25, 160};
    double received = 0;
    for (const PointState& point :
         ProbeLayer(CureModelOf(settings), Stack({mask}, 2.5), design, 0, around, around).pixels) {
      received += point.dose * std::exp(25 / 170.0) / 16;
    }
    EXPECT_NEAR(received, sent, 1e-4 * sent) << fill;
  }
}

TEST_F(Probe, LayersAndBothSectionsShowTheSamePoints) {
  Random random(5);
  std::vector<GreyImage> masks(6);
  for (GreyImage& mask : masks) mask = RandomMask(320, 200, random);
  const MaskStack stack = Stack(masks, 2.5);
  const CureModel model = CureModelOf(settings);
  const SampleAxis columns = {140.3, 0.7, 60};
  const SampleAxis rows = {80.1, 0.9, 50};
  const SampleAxis heights_um = {0, 50, 6};
  const auto layer = ProbeLayer(model, stack, design, 1, columns, rows);
  const auto through_row =
      ProbeUpright(model, stack, design, 1, rows.Centre(20), columns, heights_um);
  const auto through_column =
      ProbeUpright(model, stack, design, 0, columns.Centre(30), rows, heights_um);
  const auto expect_same = [](const PointState& a, const PointState& b) {
    EXPECT_NEAR(a.dose, b.dose, 1e-4);
    EXPECT_EQ(a.grey, b.grey);
    EXPECT_EQ(a.designed, b.designed);
  };
  for (int x = 0; x < 60; ++x) expect_same(layer.at(x, 20), through_row.at(x, 4));
  for (int y = 0; y < 50; ++y) expect_same(layer.at(30, y), through_column.at(y, 4));
  EXPECT_TRUE(layer.at(30, 20).designed);
  EXPECT_FALSE(layer.at(0, 20).designed);
}

TEST_F(Probe, TheGelMapThresholdsOneLayersDose) {
  Random random(6);
  const CureModel model = CureModelOf(settings);
  for (int trial = 0; trial < 10; ++trial) {
    const GreyImage mask = RandomMask(50, 40, random);
    const GreyImage gel = SingleExposure(model, 2.5).GelMap(mask);
    const auto points = ProbeLayer(model, Stack({mask}, 2.5), design, 0, {0, 1, 55}, {0, 1, 45});
    for (int i = 0; i < 55 * 45; ++i) {
      const double dose = points.pixels[i].dose * model.DoseToCure(0.5);
      const auto state = [&](double at) { return at >= model.DoseToCure(1) ? 2 : at >= 1 ? 1 : 0; };
      // It may underrate the dose by the faint tails, but never overrate it.
      ASSERT_LE(gel.At(i % 55, i / 55), state(dose + 1e-4));
      ASSERT_GE(gel.At(i % 55, i / 55), state(dose - 1e-3));
    }
  }
}

TEST(Colours, TheDoseScaleBrightensSteadilyWithTheThresholdInItsMiddle) {
  EXPECT_FLOAT_EQ(DoseScalePosition(1), 0.5f);
  double previous = -1;
  for (int step = 0; step <= 20; ++step) {
    const Rgb rgb = DoseScaleColour(static_cast<float>(step) / 20);
    const double luma = 0.2126 * rgb.red + 0.7152 * rgb.green + 0.0722 * rgb.blue;
    EXPECT_GT(luma, previous);
    previous = luma;
  }
}

}  // namespace
}  // namespace vatplan
