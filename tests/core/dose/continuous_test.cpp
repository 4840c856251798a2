#include <cmath>

#include "core/plan/exposure.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Settings ContinuousSettings() {
  Settings settings = TestSettings();
  settings.printer.process = "continuous";
  settings.process.method = "coverage";
  settings.process.exposure_s.reset();
  return settings;
}

TEST(Continuous, AWhiteColumnFollowsTheClosedForm) {
  Settings settings = ContinuousSettings();
  settings.process.speed_mm_h = 100;
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 1})), settings);
  const Solid design = PlaceModel(plan.model, settings);
  const SampleAxis heights = {0, 7, 142};
  const Image<PointState> points = ProbeUpright(plan, design, 1, design.bounds().Centre(1),
                                                {design.bounds().Centre(0), 1, 1}, heights);
  // The light that passes a point until the window stops at 1 mm, in cm and s.
  const double saturated = 4 * 0.017 / (10.0 / 3600) / 5;
  for (int i = 0; i < heights.count; ++i) {
    EXPECT_NEAR(points.at(0, heights.count - 1 - i).dose,
                saturated * (1 - std::exp(-(1000 - heights.Centre(i)) / 170)), 1e-3);
  }
  EXPECT_DOUBLE_EQ(plan.report.value().print_time_s, 36);
}

TEST(Continuous, TheScoreFindsTheLiquidSkinOfAFaceThatLooksAtTheLight) {
  Settings settings = ContinuousSettings();
  settings.process.speed_mm_h = 3.6 * 50 / (2 * BondingExposureS(settings));
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {3, 3, 0.5})), settings);
  const Solid design = PlaceModel(plan.model, settings);
  const Box area = design.Footprint().Grown(3);
  double under_mm3 = 0;
  for (int row = 3 * area.y0; row < 3 * area.y1; ++row) {
    for (const PointState& point :
         ProbeUpright(plan, design, 1, (row + 0.5) / 3, {1.0 * area.x0, 1.0 / 3, 3 * area.width()},
                      {0, 50.0 / 3, 30})
             .pixels) {
      under_mm3 += point.verdict() == Verdict::kUndercured ? std::pow(0.05 / 3, 3) : 0;
    }
  }
  // At twice the holding intensity, the last Dp ln 2 stays liquid; the sides lose a little more.
  EXPECT_NEAR(under_mm3, 1.1 * 9 * 0.170 * std::log(2), 0.1);
  EXPECT_NEAR(plan.report.value().score.nominal.undercured_mm3, under_mm3, 1e-3);
}

TEST(Continuous, RefusesASpeedAtWhichNothingCures) {
  Settings settings = ContinuousSettings();
  settings.process.speed_mm_h = 500;
  EXPECT_TRUE(FailsWith([&] { CheckExposures(settings); }, {"--speed-mm-h", "489.6 mm/h"}));
}

}  // namespace
}  // namespace vatplan
