#include <hwy/targets.h>

#include <numeric>

#include "core/dose/probe.h"
#include "core/geometry/meshing.h"
#include "core/masks/cure_target.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

double PlainErrorUm(const Model& model, Settings settings) {
  settings.process.method = "coverage";
  return ErrorUm(PlanOf(model, settings));
}

// A 6 x 4 mm roof whose ceiling is at the given height, on a wall along its left side.
Model Roof(double ceiling_mm) {
  return ModelOf(MeshCells({{{0, 1, 6}, {0, 4}, {0, ceiling_mm, 2.5}}}, [=](const Vec3& point) {
    return point[0] < 1 || point[2] > ceiling_mm;
  }));
}

TEST(CureTarget, FollowsCeilingsAndRoundsFloors) {
  const Settings settings = TestSettings();
  const auto share = [&](const Model& model, int layer) {
    const Solid design = PlaceModel(model, settings);
    return MeanShare(MakeCureTarget(design, layer, PanelOf(settings.printer), 2).At(170, 100));
  };
  EXPECT_NEAR(share(Roof(1.011), 20), 0.78, 0.005);
  EXPECT_EQ(share(ModelOf(BoxMesh({0, 0, 0}, {4, 4, 0.076})), 1), 1);
  EXPECT_EQ(share(ModelOf(BoxMesh({0, 0, 0}, {4, 4, 0.074})), 1), 0);
}

TEST(DoseMethod, CutsTheErrorOfEverySampleSevenfold) {
  for (const char* name : {"thread", "channels", "lattice", "ladder"}) {
    const Model model = SampleModel(name);
    const Plan plan = PlanOf(model, TestSettings());
    EXPECT_LT(ErrorUm(plan), 5) << name;
    EXPECT_LT(7 * ErrorUm(plan), PlainErrorUm(model, TestSettings())) << name;
    EXPECT_EQ(plan.report->warnings, std::vector<std::string>()) << name;
  }
}

TEST(DoseMethod, BeatsPlainMasksOnRandomPrinters) {
  Random random(8);
  const Model model = SampleModel("ladder");
  for (int trial = 0; trial < 8; ++trial) {
    Settings settings = TestSettings();
    settings.placement = {0.6, {0, 0, random.Between(0, 90)}, {random.Between(0, 0.1), 0}};
    settings.printer.pitch_um = {random.Between(25, 50), random.Between(25, 50)};
    settings.printer.blur_um = random.Between(12, 50);
    settings.printer.fill = random.Between(0.85, 1);
    settings.printer.gamma = random.Between(1, 3);
    settings.resin = {"", "", random.Between(2, 12), random.Between(120, 500),
                      random.Between(0.9, 1)};
    settings.process.exposure_s.reset();
    EXPECT_LT(3 * ErrorUm(PlanOf(model, settings)), PlainErrorUm(model, settings)) << trial;
  }
}

TEST(DoseMethod, PutsACeilingWithinMicrometresWithDarkLayersThenWhite) {
  const Settings settings = TestSettings();
  for (const double ceiling_mm : {1.0, 1.011, 1.032}) {
    const Plan plan = PlanOf(Roof(ceiling_mm), settings);
    const auto column =
        ProbeUpright(CureModelOf(settings), plan.stack, PlaceModel(plan.model, settings), 1, 100.5,
                     {180, 1, 1}, {0, 1, 2500});
    const auto cured_um = std::count_if(column.pixels.begin(), column.pixels.end(),
                                        [](const PointState& point) { return point.dose >= 1; });
    EXPECT_NEAR(cured_um, 2500 - 1000 * ceiling_mm, 4);

    std::vector<int> greys;
    for (const GreyImage& mask : plan.stack.masks) greys.push_back(mask.At(180, 100));
    // The ceiling is in layer 20, and a solid's light reaches six layers down.
    EXPECT_LE(std::accumulate(greys.begin(), greys.begin() + 25, 0), 25) << "a grey level a layer";
    EXPECT_EQ(std::count(greys.begin() + 27, greys.end(), 255), 23);
  }
}

TEST(DoseMethod, PutsWallsWithinMicrometresAtAnyPlaceInAPixel) {
  for (const double blur_um : {25.0, 45.0}) {
    for (const double half_um : {1000.0, 1012.0, 1025.0, 1041.0}) {
      Settings settings = TestSettings();
      settings.printer.blur_um = blur_um;
      const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {half_um / 500, 2, 2})), settings);
      const auto line =
          ProbeLayer(CureModelOf(settings), plan.stack, PlaceModel(plan.model, settings), 10,
                     {160, 0.01, 3000}, {100, 1, 1});
      const auto cured = std::count_if(line.pixels.begin(), line.pixels.end(),
                                       [](const PointState& point) { return point.dose >= 1; });
      EXPECT_NEAR(0.5 * cured, half_um, 2.5) << blur_um;
    }
  }
}

TEST(DoseMethod, KeepsTheCoreWhiteAndStraightWallsFreeOfNoiseAndSeams) {
  // Three blocks long and two slabs high.
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {14, 1.03, 7})), TestSettings());
  for (const GreyImage& mask : plan.stack.masks) {
    for (int y = 85; y < 115; ++y) {
      for (int x = 32; x < 288; ++x) {
        ASSERT_NEAR(mask.At(x, y), mask.At(160, y), 3) << x << ", " << y;
        if (y >= 93 && y < 107) {
          ASSERT_EQ(mask.At(x, y), 255);
        }
      }
    }
  }
}

TEST(DoseMethod, KeepsTheGreyRimNarrowUnderAWideBlur) {
  Settings settings = TestSettings();
  settings.printer.blur_um = 100;
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2, 2, 1.5})), settings);
  for (const GreyImage& mask : plan.stack.masks) {
    for (int along = 0; along < 32; ++along) ASSERT_EQ(mask.At(144 + along, 84 + along), 255);
  }
  EXPECT_LT(ErrorUm(plan), 6);
}

TEST(DoseMethod, ShrinksBottomLayersButKeepsTheirExposureAndInterior) {
  Settings settings = TestSettings();
  settings.process.bottom_layers = 4;
  settings.process.bottom_exposure_s = 30;
  const Model model = ModelOf(BoxMesh({0, 0, 0}, {3, 3, 1}));
  const Plan plan = PlanOf(model, settings);
  for (int layer = 0; layer < 4; ++layer) {
    const GreyImage& mask = plan.stack.masks[layer];
    EXPECT_EQ(plan.stack.exposures_s[layer], 30);
    EXPECT_LT(Area(mask), Area(plan.stack.masks[10]) - 60);
    for (int x = 133; x < 187; ++x) ASSERT_EQ(mask.At(x, 100), 255);
  }
  EXPECT_LT(4 * ErrorUm(plan), PlainErrorUm(model, settings));
}

TEST(DoseMethod, UsesOnlyTheGreysThatThePanelHas) {
  const Model model = SampleModel("channels");
  for (const int levels : {2, 16}) {
    Settings settings = TestSettings();
    settings.printer.grey_levels = levels;
    const Plan plan = PlanOf(model, settings);
    for (const GreyImage& mask : plan.stack.masks) {
      mask.ForEachSpan([&](int, int, int, int grey) { ASSERT_EQ(grey % (255 / (levels - 1)), 0); });
    }
    EXPECT_LT(2 * ErrorUm(plan), PlainErrorUm(model, settings)) << levels;
  }
}

TEST(DoseMethod, StaysOnAPanelThatThePartFills) {
  Settings settings = TestSettings();
  settings.printer.pixels = {30, 20};
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1.5, 1, 0.5})), settings);
  for (const GreyImage& mask : plan.stack.masks) EXPECT_EQ(mask.Bounds(), (Box{0, 0, 30, 20}));
}

TEST(DoseMethod, GivesTheSamePlanOnAnyNumberOfThreads) {
  Settings settings = TestSettings();
  settings.placement.scale = 1.4;
  const Model model = SampleModel("thread");
  const Plan alone = PlanOf(model, settings, 1);
  const Plan shared = PlanOf(model, settings, 3);
  EXPECT_TRUE(alone.stack == shared.stack);
  EXPECT_TRUE(alone.report == shared.report);
}

#ifndef __EMSCRIPTEN__
TEST(DoseMethod, GivesTheSamePlanWithEachInstructionSet) {
  const Model model = SampleModel("thread");
  // Each width of vector skips other pixels as settled, so this also shows that none mattered.
  std::vector<Settings> cases;
  for (const auto& [blur_um, dp_um] : {std::pair(25.0, 170.0), {45.0, 170.0}, {12.0, 80.0}}) {
    cases.push_back(TestSettings());
    cases.back().printer.blur_um = blur_um;
    cases.back().resin.dp_um = dp_um;
  }
  cases.emplace_back(TestSettings()).resin.retention = 0.5;
  cases.emplace_back(TestSettings()).resin = StartingSettings().resin;
  for (const Settings& settings : cases) {
    const Plan best = PlanOf(model, settings);
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      const Plan plan = PlanOf(model, settings);
      hwy::SetSupportedTargetsForTest(0);
      EXPECT_TRUE(plan.stack == best.stack && plan.report == best.report)
          << hwy::TargetName(target);
    }
  }
}
#endif

}  // namespace
}  // namespace vatplan
