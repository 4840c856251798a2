#include "core/base/error.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Model Cube(double size_mm) { return ModelOf(BoxMesh({0, 0, 0}, {size_mm, size_mm, size_mm})); }

TEST(Pipeline, DrawsPlainMasksOnOblongMirroredPixels) {
  // An L whose upright is on the left, with its foot towards the front.
  const Model model =
      ModelOf(Shells({BoxMesh({0, 0, 0}, {0.4, 2, 0.1}), BoxMesh({0, 0, 0}, {2.01, 0.5, 0.1})}));
  Settings settings = TestSettings();
  settings.printer.pitch_um = {20, 25};
  settings.process.method = "binary";
  const GreyImage mask = PlanOf(model, settings).stack.masks[0];
  EXPECT_EQ(mask.Bounds(), (Box{110, 60, 210, 140}));
  EXPECT_EQ(mask.At(115, 65), 255);
  EXPECT_EQ(mask.At(205, 65), 0);
  EXPECT_EQ(mask.At(205, 135), 255);

  settings.printer.mirror_x = true;
  EXPECT_TRUE(PlanOf(model, settings).stack.masks[0] ==
              Drawn(320, 200, [&](int x, int y) { return mask.At(319 - x, y); }));

  settings.process.method = "coverage";
  EXPECT_EQ(PlanOf(model, settings).stack.masks[0].At(210, 135), 64);
  settings.printer.gamma = 2;
  EXPECT_EQ(PlanOf(model, settings).stack.masks[0].At(210, 135), 128);
}

TEST(Pipeline, ReportsTimeResinAndTheSameScoreAsASecondSimulation) {
  Settings settings = TestSettings();
  settings.process.bottom_layers = 2;
  settings.process.bottom_exposure_s = 20;
  Execution execution(2);
  const Plan plan = MakePlan(Cube(2), settings, execution);
  EXPECT_NEAR(execution.progress().fraction, 1, 1e-6);
  const Report& report = *plan.report;
  EXPECT_EQ(report.layers, 40);
  EXPECT_NEAR(report.print_time_s, 2 * 20 + 38 * 2.5 + 40 * (60 * 5 / 90.0 + 60 * 5 / 180.0 + 1),
              1e-9);
  EXPECT_NEAR(report.ResinMl(), 0.008, 5e-5);
  EXPECT_TRUE(Simulate(plan, execution) == report);
}

TEST(Pipeline, RefusesWhatCannotPrintWithTheRemedy) {
  Settings settings = TestSettings();
  EXPECT_TRUE(FailsWith([&] { PlanOf(Cube(20), settings); },
                        {"part.stl", "20 x 20 x 20 mm", "16 x 10 x 250 mm", "scale of 0.49"}));
  settings.placement.offset_mm = {0, 4.5};
  EXPECT_TRUE(FailsWith([&] { PlanOf(Cube(2), settings); }, {"Y offset within ±4 mm"}));

  settings = TestSettings();
  settings.process.exposure_s = 1.6;
  EXPECT_TRUE(FailsWith([&] { PlanOf(Cube(2), settings); },
                        {"too weak to bond", "cures 41 µm of 50 µm", "at least 1.68 s"}));
  settings.process.exposure_s = 1.68;
  EXPECT_EQ(PlanOf(Cube(2), settings).report->warnings, std::vector<std::string>());

  settings.process = {.layer_um = 1, .exposure_s = 2, .bottom_exposure_s = 9};
  EXPECT_TRUE(FailsWith(
      [&] {
        PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 60})), settings);
      },
      {"60000 layers", "50000"}));
}

TEST(Pipeline, NeverReturnsAJobThatCuresNothing) {
  const Model flat = ModelOf({{{{{0, 0, 0}, {5, 0, 0}, {0, 5, 0}}}}});
  const Model sheet = ModelOf({{{{{0, 0, 0}, {5, 0, 0}, {0, 0, 5}}}}});
  for (const char* method : {"binary", "coverage", "dose"}) {
    Settings settings = TestSettings();
    settings.process.method = method;
    for (const Model& model : {Cube(0.02), flat, sheet}) {
      EXPECT_TRUE(FailsWith([&] { PlanOf(model, settings); }, {"nothing would cure", "scale"}))
          << method;
    }
    EXPECT_TRUE(FailsWith([&] { PlanOf(ModelOf({{Triangle{}}}), settings); }, {"no surface"}));
  }
}

TEST(Pipeline, WarnsOfAnOpenMeshAndOfNothingOnThePlatform) {
  Mesh open = BoxMesh({0, 0, 0}, {2, 2, 1});
  open.triangles.erase(open.triangles.begin());
  Settings settings = TestSettings();
  settings.process.method = "binary";
  EXPECT_NE(PlanOf(ModelOf(open), settings).report->warnings.at(0).find("holes"),
            std::string::npos);
  const Model hovering =
      ModelOf(Shells({BoxMesh({0, 0, 0}, {1, 1, 0.001}), BoxMesh({0, 0, 1}, {1, 1, 2})}));
  EXPECT_NE(PlanOf(hovering, settings).report->warnings.at(0).find("first layer is black"),
            std::string::npos);
}

TEST(Pipeline, EstimatesOnlyTheScoreOfALargePlainJobWhenAskedToBeQuick) {
  Settings settings = TestSettings();
  settings.printer.pixels = {640, 640};
  settings.process.method = "coverage";
  Execution execution(2);
  const Model lattice = SampleModel("lattice");
  EXPECT_EQ(MakePlan(lattice, settings, Prediction::kQuick, execution).report->stride, 1);
  settings.placement.scale = 3.5;
  settings.placement.rotate_deg = {0, 0, 17};
  const Plan quick = MakePlan(lattice, settings, Prediction::kQuick, execution);
  const Plan full = PlanOf(lattice, settings);
  EXPECT_EQ(quick.report->stride, 8);
  EXPECT_TRUE(quick.stack.masks == full.stack.masks);
  EXPECT_NEAR(ErrorUm(quick), ErrorUm(full), 0.05 * ErrorUm(full));
}

TEST(Pipeline, APreviewedLayerCuresNearlyAsItDoesInTheWholePlan) {
  const Model thread = SampleModel("thread");
  Settings settings = TestSettings();
  const Solid design = PlaceModel(thread, settings);
  Execution execution(2);
  const Plan preview = PreviewPlan(thread, settings, design, 60, execution);
  EXPECT_TRUE(preview.stack.masks[10].empty());
  const auto cure_of = [&](const Plan& plan) {
    return ProbeLayer(plan, design, 60, SubpixelAxis(320, 2), SubpixelAxis(200, 2)).pixels;
  };
  const std::vector<PointState> whole = cure_of(PlanOf(thread, settings));
  const auto differences = [&](const Plan& plan) {
    const std::vector<PointState> own = cure_of(plan);
    int count = 0;
    for (size_t i = 0; i < own.size(); ++i) count += own[i].verdict() != whole[i].verdict();
    return count;
  };
  settings.process.method = "coverage";
  EXPECT_LT(differences(preview), differences(PlanOf(thread, settings)) / 10);
}

TEST(Pipeline, StopsWhenCancelled) {
  Execution execution(2);
  execution.Cancel();
  EXPECT_THROW(MakePlan(Cube(2), TestSettings(), execution), Cancelled);
}

}  // namespace
}  // namespace vatplan
