#include "core/masks/bonding.h"

#include "core/dose/probe.h"
#include "core/geometry/regions.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

// What each exposure does alone, from the probe: 1 where it gels, and 2 where it cures through.
std::vector<GreyImage> GelByLayer(const Plan& plan) {
  const CureModel model = CureModelOf(plan.settings);
  const Solid design = PlaceModel(plan.model, plan.settings);
  std::vector<GreyImage> gel;
  for (int layer = 0; layer < plan.stack.layer_count(); ++layer) {
    const MaskStack alone = {{plan.stack.masks[layer]}, {plan.stack.exposures_s[layer]}};
    const auto points =
        ProbeLayer(model, alone, design, 0, {0, 1, model.panel.width}, {0, 1, model.panel.height});
    gel.push_back(Drawn(points.width, points.height, [&](int x, int y) {
      const double dose = points.at(x, y).dose * model.DoseToCure(0.5);
      return dose >= model.DoseToCure(1) ? 2 : dose >= 1 ? 1 : 0;
    }));
  }
  return gel;
}

// The layer of each region that gels without curing through to the layer before.
std::vector<int> Islands(const Plan& plan) {
  const std::vector<GreyImage> gel = GelByLayer(plan);
  std::vector<int> layers;
  for (int layer = 0; layer < plan.stack.layer_count(); ++layer) {
    const Regions regions(gel[layer]);
    for (int i = 0; i < regions.count(); ++i) {
      bool held = false;
      for (const Regions::Span& span : regions.spans(i)) {
        for (int x = span.begin; x < span.end; ++x) {
          held = held || (span.value == 2 && (layer == 0 || gel[layer - 1].At(x, span.y) != 0));
        }
      }
      if (!held) layers.push_back(layer);
    }
  }
  return layers;
}

Settings SmallPanel(double dp_um) {
  Settings settings = TestSettings();
  settings.printer.pixels = {160, 130};
  settings.resin.dp_um = dp_um;
  settings.process.exposure_s.reset();
  return settings;
}

TEST(Bonding, CorrectionAddsNoIslandToAnySample) {
  for (const char* name : {"thread", "channels", "lattice", "ladder"}) {
    for (const double dp_um : {170.0, 400.0}) {
      EXPECT_EQ(Islands(PlanOf(SampleModel(name), SmallPanel(dp_um))), std::vector<int>())
          << name << dp_um;
    }
  }
}

TEST(Bonding, EverySupportStaysLitUpIntoTheBodyThatItHolds) {
  // Pillars from one pixel to six pixels thick, at odd places within their pixels.
  const std::array<double, 5> widths_mm = {0.05, 0.1, 0.15, 0.2, 0.3};
  Mesh table = BoxMesh({-3, -1, 1.5}, {3, 1, 3});
  const auto centre_mm = [](size_t i) { return -2.4 + 1.21 * static_cast<double>(i); };
  for (size_t i = 0; i < widths_mm.size(); ++i) {
    const double half = widths_mm[i] / 2;
    table =
        Shells({table, BoxMesh({centre_mm(i) - half, -half, 0}, {centre_mm(i) + half, half, 1.6})});
  }
  for (const double dp_um : {170.0, 400.0}) {
    const Plan plan = PlanOf(ModelOf(table), SmallPanel(dp_um));
    EXPECT_EQ(Islands(plan), std::vector<int>());
    const std::vector<GreyImage> gel = GelByLayer(plan);
    for (size_t i = 0; i < widths_mm.size(); ++i) {
      const int x = static_cast<int>(80 + 20 * centre_mm(i));
      for (int layer = 0; layer < plan.stack.layer_count(); ++layer) {
        int best = 0;
        for (int near = 0; near < 17 * 17; ++near) {
          best = std::max<int>(best, gel[layer].At(x - 8 + near % 17, 57 + near / 17));
        }
        ASSERT_EQ(best, 2) << widths_mm[i] << " mm, layer " << layer << ", Dp " << dp_um;
      }
    }
  }
}

TEST(Bonding, HoldsOnRandomStacksOfBoxes) {
  Random random(9);
  for (int trial = 0; trial < 12; ++trial) {
    // Each box starts within the one before, so the design itself has no island.
    Mesh mesh;
    Vec3 seed = {0, 0, 0};
    for (int box = 0; box < 5; ++box) {
      const Vec3 low = {seed[0] - random.Between(0.06, 0.6), seed[1] - random.Between(0.06, 0.6),
                        seed[2]};
      const Vec3 high = {seed[0] + random.Between(0.06, 0.6), seed[1] + random.Between(0.06, 0.6),
                         seed[2] + random.Between(0.15, 0.6)};
      mesh = Shells({mesh, BoxMesh(low, high)});
      seed = {random.Between(low[0] + 0.05, high[0] - 0.05),
              random.Between(low[1] + 0.05, high[1] - 0.05), high[2] - 0.06};
    }
    Settings settings = SmallPanel(random.Between(80, 500));
    settings.printer.blur_um = random.Between(15, 50);
    settings.printer.grey_levels = trial % 3 == 0 ? 8 : 256;
    const Plan plan = PlanOf(ModelOf(mesh), settings);
    EXPECT_EQ(Islands(plan), std::vector<int>()) << trial;
    EXPECT_EQ(plan.report->warnings, std::vector<std::string>()) << trial;
  }
}

TEST(Bonding, ReportsTheDesignsOwnIslandOnce) {
  const Model model =
      ModelOf(Shells({BoxMesh({0, 0, 0}, {1, 1, 2}), BoxMesh({2, 0, 1}, {3, 1, 2})}));
  const Plan plan = PlanOf(model, SmallPanel(170));
  ASSERT_EQ(plan.report->warnings.size(), 1U);
  EXPECT_NE(plan.report->warnings[0].find("1 region of the design starts with nothing beneath"),
            std::string::npos);
}

TEST(Bonding, DimsASpeckAndTiesASheetToTheNearestHold) {
  const CureModel model = CureModelOf(SmallPanel(170));
  const auto in = [](const Box& box, int x, int y) { return box.Contains(x, y) ? 255 : 0; };
  const Box post = {5, 5, 15, 15};
  const Box sheet = {20, 5, 40, 25};
  const Box speck = {50, 40, 53, 43};
  MaskStack stack = {{Drawn(60, 60, [&](int x, int y) { return in(post, x, y); }),
                      Drawn(60, 60,
                            [&](int x, int y) {
                              return in(post, x, y) + in(sheet, x, y) + in(speck, x, y) * 2 / 3;
                            })},
                     {2.5, 2.5}};
  const GreyImage post_mask = stack.masks[0];
  Execution execution(1);
  EXPECT_TRUE(BondLayers(model, {post_mask, Drawn(60, 60, [](int, int) { return 255; })}, stack,
                         execution, 1)
                  .empty());
  EXPECT_TRUE(stack.masks[0] == post_mask);
  EXPECT_LT(stack.masks[1].At(51, 41), 128);
  EXPECT_EQ(stack.masks[1].At(30, 15), 255);
  double bridge = 0;
  for (int y = 0; y < 60; ++y) bridge += stack.masks[1].At(17, y) / 255.0;
  EXPECT_GT(bridge, 0.7);
  EXPECT_LT(bridge, 3);
}

}  // namespace
}  // namespace vatplan
