#include "core/dose/score.h"

#include <cmath>

#include "core/dose/probe.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Score ScoreOf(const Settings& settings, const MaskStack& stack, const Solid& design) {
  Execution execution(2);
  return ScoreMasks(CureModelOf(settings), stack, design, execution);
}

// Every sample of the whole panel through the probe, which shares no kernel with the score.
CureError ScoreDensely(const Settings& settings, const MaskStack& stack, const Solid& design,
                       double factor) {
  const CureModel model = CureModelOf(settings);
  const int layers = std::max(stack.layer_count(), design.layer_count());
  const SampleAxis rows = SubpixelAxis(model.panel.height, 3);
  const double sample_mm3 =
      model.panel.pitch_x_um * model.panel.pitch_y_um * model.layer_um * 1e-9 / 27;
  CureError error;
  for (int row = 0; row < rows.count; ++row) {
    for (const PointState& point :
         ProbeUpright(model, stack, design, 1, rows.Centre(row), SubpixelAxis(model.panel.width, 3),
                      {0, model.layer_um / 3, 3 * layers})
             .pixels) {
      const bool cured = point.dose * factor >= 1;
      if (cured && !point.designed) error.overcured_mm3 += sample_mm3;
      if (!cured && point.designed) error.undercured_mm3 += sample_mm3;
    }
  }
  return error;
}

TEST(Score, MatchesADenseCountForAnyMasksAndOptics) {
  Random random(7);
  for (int trial = 0; trial < 4; ++trial) {
    Settings settings = TestSettings();
    // Wider than a block, and in the last trial taller than a slab.
    const bool tall = trial == 3;
    settings.printer.pixels = {150, tall ? 8 : 24};
    settings.printer.pitch_um = {50, random.Between(50, 70)};
    settings.printer.blur_um = trial == 1 ? 110 : random.Between(12, 40);
    settings.printer.fill = trial == 2 ? 0.6 : 1;
    settings.printer.gamma = random.Between(1, 2);
    settings.resin.retention = std::array{0.9, 1.0, 0.0, 0.6}[trial];
    settings.placement.rotate_deg = {0, 3, 1};
    const Solid design =
        PlaceModel(ModelOf(BoxMesh({0, 0, 0}, {6.1, 0.23, tall ? 4.9 : 0.3})), settings);
    MaskStack stack;
    for (int layer = design.layer_count() + (trial == 0 ? -3 : 2); layer > 0; --layer) {
      stack.masks.push_back(RandomMask(150, settings.printer.pixels[1], random));
      stack.exposures_s.push_back(random.Between(1, 5));
    }
    const Score score = ScoreOf(settings, stack, design);
    for (const auto& [error, factor] :
         {std::pair(score.nominal, 1.0), {score.dose_minus_10, 0.9}, {score.dose_plus_10, 1.1}}) {
      const CureError dense = ScoreDensely(settings, stack, design, factor);
      EXPECT_NEAR(error.overcured_mm3, dense.overcured_mm3, 1e-3 * dense.overcured_mm3) << trial;
      EXPECT_NEAR(error.undercured_mm3, dense.undercured_mm3, 1e-3 * dense.undercured_mm3) << trial;
    }
  }
}

TEST(Score, CountsTheWholeDesignAsUndercuredInTheDark) {
  const Settings settings = TestSettings();
  const Solid design = PlaceModel(ModelOf(BoxMesh({0, 0, 0}, {2, 2, 1})), settings);
  const Score score = ScoreOf(settings, {}, design);
  EXPECT_NEAR(score.design_mm3, 4, 1e-9);
  EXPECT_NEAR(score.nominal.undercured_mm3, 4, 1e-9);
  EXPECT_EQ(score.nominal.overcured_mm3, 0);
  EXPECT_NEAR(score.nominal.mean_surface_error_um, 1000 * 4 / 16.0, 1e-6);
}

TEST(Score, FindsTheClosedFormCureThroughUnderARoof) {
  Settings settings = TestSettings();
  settings.printer.blur_um = 1;
  settings.process.method = "binary";
  const Model roof =
      ModelOf(Shells({BoxMesh({0, 0, 0}, {1, 4, 1}), BoxMesh({0, 0, 1}, {6, 4, 3})}));
  const Score score = PlanOf(roof, settings).report->score;
  const double ratio = std::exp(-50 / 170.0);
  const auto overcured_mm3 = [&](double factor) {
    return 20 * 0.17 * std::log(factor * 2 * ratio / (1 - ratio));
  };
  // Heights are sampled a third of a layer apart.
  constexpr double kToleranceMm3 = 20 * 0.05 / 6;
  EXPECT_NEAR(score.nominal.overcured_mm3, overcured_mm3(1), kToleranceMm3);
  EXPECT_NEAR(score.dose_minus_10.overcured_mm3, overcured_mm3(0.9), kToleranceMm3);
  EXPECT_NEAR(score.dose_plus_10.overcured_mm3, overcured_mm3(1.1), kToleranceMm3);
  EXPECT_EQ(score.nominal.undercured_mm3, 0);
}

}  // namespace
}  // namespace vatplan
