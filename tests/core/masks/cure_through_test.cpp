#include <cmath>

#include "core/masks/column_bounds.h"
#include "core/masks/column_profile.h"
#include "core/plan/profiles.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

// Figure 2 of Pritchard et al., with white at 6 times the holding intensity and no blur.
Settings FigureTwo(const std::string& method = "cure-through") {
  Settings settings = TestSettings();
  settings.printer.process = "continuous";
  settings.printer.irradiance_mw_cm2 = 96;
  settings.printer.black_level = 0.01;
  settings.printer.blur_um = 0.1;
  settings.resin.dp_um = 2000 / std::log(10);
  settings.resin.ec_mj_cm2 = 576 * settings.resin.dp_um / 1e4;
  settings.process.exposure_s.reset();
  settings.process.speed_mm_h = 1000;
  settings.process.method = method;
  return settings;
}

// Every micrometre up from the platform, at this distance from the model's lowest corner.
std::vector<PointState> ColumnAt(const Plan& plan, double x_mm, double y_mm) {
  const Solid design = PlaceModel(plan.model, plan.settings);
  const Bounds& bounds = design.bounds();
  const std::vector<PointState> down =
      ProbeUpright(plan, design, 1, bounds.high[1] - 20 * y_mm - 0.5,
                   {bounds.low[0] + 20 * x_mm, 1, 1}, {0, 1, 50 * plan.layer_count()})
          .pixels;
  return {down.rbegin(), down.rend()};
}

// Three plates on a post, with gaps of these many layers between them.
Model Plates(int lower_gap, int upper_gap) {
  const double middle_mm = 0.5 + 0.05 * lower_gap;
  const double top_mm = middle_mm + 0.5 + 0.05 * upper_gap;
  return ModelOf(Shells({BoxMesh({0, 0, 0}, {1, 1, 0.5}), BoxMesh({0, 0, 0}, {0.2, 1, top_mm}),
                         BoxMesh({0, 0, middle_mm}, {1, 1, middle_mm + 0.5}),
                         BoxMesh({0, 0, top_mm}, {1, 1, top_mm + 0.5})}));
}

TEST(CureThrough, ThePapersLadderFusesUncorrectedAndIsExactCorrected) {
  const std::vector<PointState> plain =
      ColumnAt(PlanOf(SampleModel("ladder"), FigureTwo("coverage")), 2.5, 1);
  for (int z_um = 0; z_um < 4500; ++z_um) ASSERT_GE(plain[z_um].dose, 1) << z_um;
  EXPECT_EQ(plain[4900].verdict(), Verdict::kUndercured);

  for (const std::optional<double> max_dose : {std::optional(1.0), {1.2}, {3.0}, {}}) {
    Settings settings = FigureTwo();
    settings.process.max_dose = max_dose;
    const Plan plan = PlanOf(SampleModel("ladder"), settings);
    EXPECT_EQ(ErrorUm(plan), 0) << max_dose.value_or(0);
    EXPECT_EQ(plan.layer_count(), 104);
    EXPECT_EQ(plan.report->warnings, std::vector<std::string>());
    float most = 0;
    for (const PointState& point : ColumnAt(plan, 2.5, 1)) most = std::max(most, point.dose);
    // Eight black slices above the face at 1, before white must bring it back.
    EXPECT_NEAR(most, std::min(0.06 + 0.94 * std::pow(10, 8 / 40.0), max_dose.value_or(99)), 0.02);
    // The rails are outer features.
    EXPECT_EQ(ColumnAt(plan, 0.5, 1)[2500].grey, 255);
  }
}

TEST(CureThrough, NamesTheGapThatIsTooSmall) {
  const Plan plan = PlanOf(Plates(10, 2), FigureTwo());
  EXPECT_EQ(FigureOf(plan, "unmade"), 1);
  EXPECT_NE(plan.report->warnings.at(0).find("gap at a height of 1.5 to 1.6 mm"), std::string::npos)
      << plan.report->warnings.at(0);
  EXPECT_NE(plan.report->warnings.at(1).find("No speed opens"), std::string::npos);
}

TEST(CureThrough, NamesAFeatureThinnerThanALayer) {
  const Plan plan = PlanOf(
      ModelOf(Shells({BoxMesh({0, 0, 0}, {0.2, 1, 1}), BoxMesh({0, 0, 0.5}, {1, 1, 0.515})})),
      FigureTwo());
  EXPECT_NE(plan.report->warnings.at(0).find("feature at a height of 0.5 to 0.55 mm"),
            std::string::npos);
}

TEST(CureThrough, TheFastestSpeedIsTheLastAtWhichEveryGapOpens) {
  Settings settings = FigureTwo();
  const double fastest = FigureOf(PlanOf(Plates(10, 5), settings), "fastest_speed_mm_h");
  settings.process.speed_mm_h = fastest;
  EXPECT_EQ(FigureOf(PlanOf(Plates(10, 5), settings), "unmade"), 0);
  settings.process.speed_mm_h = 1.05 * fastest;
  EXPECT_EQ(FigureOf(PlanOf(Plates(10, 5), settings), "unmade"), 1);
}

TEST(CureThrough, CutsTheShelvesHeightErrorBy95Percent) {
  const auto height_error_um = [](const std::string& method) {
    Settings settings = FigureTwo(method);
    settings.printer.blur_um = 25;
    const Plan plan = PlanOf(SampleModel("steps"), settings);
    double sum = 0;
    for (int shelf = 0; shelf < 6; ++shelf) {
      for (const PointState& point : ColumnAt(plan, shelf + 0.5, 1))
        sum += (point.dose >= 1) != point.designed ? 1 : 0;
    }
    return sum / 6;
  };
  const double plain_um = height_error_um("coverage");
  EXPECT_GT(plain_um, 500);
  EXPECT_LT(height_error_um("cure-through"), 0.05 * plain_um);
  EXPECT_LT(height_error_um("dose"), 0.05 * plain_um);
}

TEST(CureThrough, AFaceNeedsTheClosedFormsLeadLayers) {
  for (const auto& [relative_intensity, slices] : {std::pair(2, 12.04), {3, 7.04}, {6, 3.17}}) {
    Settings settings = FigureTwo();
    settings.printer.irradiance_mw_cm2 = 16 * relative_intensity;
    const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 1})), settings);
    EXPECT_EQ(FigureOf(plan, "extra_layers"), std::ceil(slices));
    double lit = 0;
    for (int layer = 20; layer < plan.layer_count(); ++layer)
      lit += plan.stack.masks[layer].At(160, 100) / 255.0;
    EXPECT_NEAR(lit, slices, 0.03);
  }
}

TEST(CureThrough, TheRecurrenceEqualsTheDirectSumWithAGreyCurveAndBlack) {
  Settings settings = FigureTwo();
  settings.printer.gamma = 2.2;
  settings.printer.black_level = 0.03;
  const CureModel model = CureModelOf(settings);
  Random random(1);
  MaskStack stack = {{}, std::vector(200, 0.18)};
  std::vector<double> lights;
  for (int layer = 0; layer < 200; ++layer) {
    const int grey = random.Below(3) == 0 ? 0 : random.Below(256);
    stack.masks.push_back(
        Drawn(320, 200, [&](int x, int y) { return x < 20 && y < 20 ? grey : 0; }));
    lights.push_back(0.03 + 0.97 * std::pow(grey / 255.0, 2.2));
  }
  const ColumnProfile profile = ProfileColumn(
      model, stack, PlaceModel(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 1})), settings), 10, 10, 200);
  const double r = std::pow(10, -50.0 / 2000);
  for (int layer = 0; layer < 200; ++layer) {
    double direct = 0;
    for (int later = layer; later < 200; ++later)
      direct += 6 * lights[later] * (1 - r) * std::pow(r, later - layer);
    EXPECT_NEAR(profile.totals[layer] / direct, 1, 1e-6) << layer;
  }
}

TEST(CureThrough, TheCorrectionStaysInTheAllowedRegion) {
  const Plan plan = PlanOf(SampleModel("ladder"), FigureTwo());
  const ColumnProfile profile = ProfileColumn(CureModelOf(plan.settings), plan.stack,
                                              PlaceModel(plan.model, plan.settings), 160, 100, 104);
  for (int layer = 0; layer < 104; ++layer) {
    EXPECT_GT(profile.totals[layer], profile.least[layer] - 0.003) << layer;
    EXPECT_LT(profile.totals[layer], profile.most[layer] + 0.003) << layer;
  }
  EXPECT_NEAR(profile.least[50], profile.most[50], 1e-4);
}

TEST(CureThrough, RegionsGetTheirOwnDose) {
  Model model = ModelOf(BoxMesh({0, 0, 0}, {2, 1, 4}));
  model.regions = {{"soft", nullptr, {{0, 0, 0}, {1, 1, 4}}, 1.5},
                   {"stiff", std::make_shared<Mesh>(BoxMesh({1, 0, 0}, {2, 1, 2})), {}, 4}};
  const Plan plan = PlanOf(model, FigureTwo());
  EXPECT_NEAR(ColumnAt(plan, 0.5, 0.5)[2000].dose, 1.5, 0.01);
  EXPECT_NEAR(ColumnAt(plan, 1.5, 0.5)[1000].dose, 4, 0.01);
  EXPECT_NEAR(FigureOf(plan, "region_2_dose"), 4, 0.01);
  EXPECT_EQ(ErrorUm(plan), 0);
}

TEST(CureThrough, OpensALayeredPrintsChannelsWithoutMoreLayers) {
  Settings settings = TestSettings();
  settings.printer.blur_um = 0.1;
  settings.process.method = "cure-through";
  const Plan plan = PlanOf(SampleModel("ladder"), settings);
  EXPECT_EQ(plan.layer_count(), 100);
  EXPECT_EQ(ErrorUm(plan), 0);
  settings.process.method = "binary";
  EXPECT_GT(ErrorUm(PlanOf(SampleModel("ladder"), settings)), 50);
}

TEST(CureThrough, TheJointMethodAlsoCorrectsBlurInContinuousPrinting) {
  const auto error_um = [](const std::string& method) {
    Settings settings = FigureTwo(method);
    settings.printer.blur_um = 40;
    settings.placement.scale = 0.5;
    return ErrorUm(PlanOf(SampleModel("thread"), settings));
  };
  EXPECT_LT(error_um("dose"), error_um("cure-through") / 3);
}

}  // namespace
}  // namespace vatplan
