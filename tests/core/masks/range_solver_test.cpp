#include "core/masks/range_solver.h"

#include <cmath>
#include <set>

#include "core/dose/gel_map.h"
#include "core/formats/job_file.h"
#include "core/plan/profiles.h"
#include "core/plan/scenarios.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

// A printer that the plan was not told about, with a halo that the ranges do not have.
Settings HiddenPrinter(Random& random) {
  Settings hidden = TestSettings();
  Resin& resin = hidden.resin;
  resin.dp_um = 80 * std::pow(2.5, random.Between(0, 1));
  resin.ec_mj_cm2 =
      10 / std::clamp(std::exp(random.Between(1.8, 4.5) * 50 / resin.dp_um), 2.0, 8.0);
  resin.retention = std::min(1.0, random.Between(0, 1.33));
  hidden.printer.gamma = random.Below(4) == 0 ? 1 : random.Between(2, 3.2);
  hidden.printer.blur_um = random.Between(20, 50);
  resin.halo_um = 2.8 * hidden.printer.blur_um;
  resin.halo_share = random.Between(0, 0.1);
  return hidden;
}

Report PrintedOn(const Settings& printer, Plan plan) {
  plan.settings = printer;
  Execution execution(2);
  return Simulate(plan, execution);
}

Plan PlainPlanOf(const Model& model, const Settings& settings) {
  Execution execution(2);
  return MakePlainPlan(model, settings, execution);
}

// A fin of 0.1 x 3 mm and a pin of 0.1 mm, on a base.
Model FinAndPin(double turn_deg = 0) {
  Mesh turned;
  Placement placement;
  placement.rotate_deg[2] = turn_deg;
  AppendMesh(Shells({BoxMesh({0, 0, 0}, {2, 3, 0.3}), BoxMesh({0.52, 0, 0.3}, {0.62, 3, 1.5}),
                     BoxMesh({1.5, 1.5, 0.3}, {1.6, 1.6, 1.5})}),
             ScaledAndTurned(placement), turned);
  return ModelOf(turned);
}

TEST(RangeSolver, BeatsPlainMasksOnUnknownPrintersAndItsRangeHolds) {
  const Model model = SampleModel("thread");
  const Plan plan = PlanOf(model, UnsureSettings());
  const Plan plain = PlainPlanOf(model, UnsureSettings());
  const Uncertainty claimed = plan.report->uncertainty.value();
  Random random(1);
  double sum_um = 0;
  double plain_sum_um = 0;
  int held = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const Settings hidden = HiddenPrinter(random);
    const Report printed = PrintedOn(hidden, plan);
    const double error_um = printed.Error().typical_um;
    const double plain_um = PrintedOn(hidden, plain).Error().typical_um;
    EXPECT_LT(error_um, plain_um + 18) << trial;
    EXPECT_EQ(printed.findings.counts[Finding::kVanishes], 0) << trial;
    sum_um += error_um;
    plain_sum_um += plain_um;
    held += error_um >= claimed.error.low_um && error_um <= claimed.error.high_um;
  }
  EXPECT_LT(sum_um, 0.65 * plain_sum_um);
  EXPECT_GE(held, 6);
  // The sampled estimate, against the whole score.
  EXPECT_NEAR(claimed.plain_error.value().typical_um, ErrorUm(plain), 0.08 * ErrorUm(plain));
  EXPECT_GT(claimed.better_share, 0.8);
  EXPECT_TRUE(plan.stack == PlanOf(model, UnsureSettings(), 1).stack);
}

// The law has no closed-form inverse, so the gradient is judged by where it leads.
TEST(RangeSolver, FollowsAnExactLawAtAnyRetention) {
  for (const double retention : {0.0, 0.5, 0.9}) {
    Settings settings = TestSettings();
    settings.resin.retention = retention;
    settings.printer.gamma = 2;
    EXPECT_LT(ErrorUm(PlanOf(SampleModel("thread"), settings)), 5.5) << retention;
  }
}

TEST(RangeSolver, NamesTheOnlyFigureThatIsInDoubtOrTheOneThatCostsMost) {
  Settings settings = TestSettings();
  settings.resin.dp_range = {165, 170, 175};
  EXPECT_EQ(PlanOf(SampleModel("ladder"), settings).report->uncertainty->measure_first, "dp");
  settings.resin.retention_range = {0, settings.resin.retention = 0.7, 1};
  EXPECT_EQ(PlanOf(SampleModel("ladder"), settings).report->uncertainty->measure_first,
            "retention");
}

TEST(RangeSolver, KeepsGreysToTheSurfaceAndToThePanelsLevels) {
  Settings settings = UnsureSettings();
  settings.printer.grey_levels = 8;
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {3.03, 3.03, 1})), settings);
  std::set<int> greys;
  for (const GreyImage& mask : plan.stack.masks) {
    mask.ForEachSpan([&](int y, int begin, int end, uint8_t grey) {
      greys.insert(grey);
      const bool inner = std::abs(y - 100) < 26 && end > 134 && begin < 186;
      EXPECT_TRUE(!inner || grey == 255);
    });
  }
  const std::vector<uint8_t> levels = GreyResponse(1, 8).greys();
  EXPECT_TRUE(std::includes(levels.begin(), levels.end(), greys.begin(), greys.end()));
  settings.printer.grey_levels = 256;
  FitSettings(FindJobFormat("ctb"), settings);
  EXPECT_EQ(settings.printer.grey_levels, 128);
}

TEST(Bracing, AFinAndAPinBondAllAlongOnTheWeakestPrinter) {
  Settings half_memory = TestSettings();
  half_memory.resin.retention = 0.9;
  for (const Settings& settings : {UnsureSettings(), half_memory}) {
    for (const double turn_deg : {0, 20}) {
      const Plan plan = PlanOf(FinAndPin(turn_deg), settings);
      EXPECT_TRUE(plan.report->findings.listed.empty()) << turn_deg;
      const CureModel weakest = CureModelOf(ExactAt(settings, Strength::kWeakest));
      const Solid design = PlaceModel(plan.model, settings);
      for (const int layer : {7, 18, 29}) {
        const GreyImage gel = SingleExposure(weakest, 2.5).GelMap(plan.stack.masks[layer]);
        const Image<PointState> points = ProbeLayer(plan, design, layer, {0, 1, 320}, {0, 1, 200});
        for (int i = 0; i < 320 * 200; ++i) {
          bool bonded = !points.pixels[i].designed;
          for (int near = 0; near < 25 && !bonded; ++near) {
            bonded =
                gel.At(i % 320 + near % 5 - 2, i / 320 + near / 5 - 2) == SingleExposure::kThrough;
          }
          ASSERT_TRUE(bonded) << turn_deg << " " << layer << " " << i % 320 << " " << i / 320;
        }
      }
    }
  }
}

TEST(Bracing, TheChecksSeeAFinThatRestsOnMemoryAndALayerThatDoesNotReach) {
  const Plan exact = PlanOf(FinAndPin(), TestSettings());
  EXPECT_GT(exact.report->findings.counts[Finding::kNeedsMemory], 0);
  EXPECT_GT(exact.report->findings.counts[Finding::kDelaminates], 0);
  EXPECT_EQ(exact.report->findings.counts[Finding::kVanishes], 0);
  EXPECT_GT(PrintedOn(UnsureSettings(), exact).findings.counts[Finding::kVanishes], 0);

  // It cures 71 µm of each 100.
  Settings weak = TestSettings();
  weak.process.method = "binary";
  weak.process.layer_um = 100;
  const Plan block = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2, 2, 1})), weak);
  EXPECT_TRUE(block.report->findings.listed.empty());
  weak.resin.ec_mj_cm2 = 10 / std::exp(71.0 / 170);
  EXPECT_EQ(PrintedOn(weak, block).findings.counts[Finding::kDelaminates], 1);
}

TEST(Bracing, ALaserWallBondsOnTheWeakestResinUnlessMemoryIsKnownToBeFull) {
  Settings settings = UnsureSettings();
  settings.printer.process = "laser";
  const Plan cautious = PlanOf(FinAndPin(), settings);
  EXPECT_EQ(cautious.report->findings.counts[Finding::kDelaminates], 0);
  EXPECT_EQ(cautious.report->findings.counts[Finding::kVanishes], 0);
  EXPECT_LT(cautious.report->Error().typical_um,
            cautious.report->uncertainty->plain_error.value().typical_um);
  settings.resin = TestSettings().resin;
  EXPECT_GT(PlanOf(FinAndPin(), settings).report->findings.counts[Finding::kDelaminates], 0);
  for (const double retention : {0.0, 0.6}) {
    settings.resin.retention = retention;
    EXPECT_TRUE(PlanOf(FinAndPin(), settings).report->findings.listed.empty()) << retention;
    EXPECT_LT(ErrorUm(PlanOf(SampleModel("ladder"), settings)), 8) << retention;
  }
}

TEST(Necks, KeepTheirBondedSectionOnAnyPrinter) {
  // A pillar that narrows to a tip of 0.3 mm, under a slab.
  const Model model = ModelOf(
      Shells({BoxMesh({1, 1, 0}, {2, 2, 0.6}), BoxMesh({1.27, 1.27, 0.6}, {1.73, 1.73, 0.9}),
              BoxMesh({1.36, 1.36, 0.9}, {1.66, 1.66, 1.2}), BoxMesh({0, 0, 1.2}, {3, 3, 2})}));
  const Plan plan = PlanOf(model, UnsureSettings());
  const Plan plain = PlainPlanOf(model, UnsureSettings());
  Random random(2);
  for (int trial = 0; trial < 6; ++trial) {
    const CureModel hidden = CureModelOf(HiddenPrinter(random));
    const auto weakest_section = [&](const Plan& own) {
      double least = HUGE_VAL;
      for (const GreyImage& mask : own.stack.masks) {
        least = std::min(least, Area(MapValues(SingleExposure(hidden, 2.5).GelMap(mask),
                                               [](uint8_t state) -> uint8_t {
                                                 return state == SingleExposure::kThrough ? 255 : 0;
                                               })));
      }
      return least;
    };
    EXPECT_GT(weakest_section(plain), 10);
    EXPECT_GE(weakest_section(plan), 0.9 * weakest_section(plain)) << trial;
  }
  EXPECT_LT(Area(plan.stack.masks[24]), 0.2 * Area(plain.stack.masks[24]))
      << "the slab is still corrected";
}

}  // namespace
}  // namespace vatplan
