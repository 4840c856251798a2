#include <numbers>
#include <numeric>

#include "core/plan/profiles.h"
#include "core/scatter/mie.h"
#include "core/scatter/scattered_light.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

ScatteredLight LightIn(const Slurry& slurry, int threads = 2) {
  Execution execution(threads);
  return ScatterLight(slurry, execution);
}

TEST(Mie, GivesWiscombesCases) {
  // n, k, x, Qsca and g, from "Mie Scattering Calculations: Advances in Technique and Fast,
  // Vector-Speed Computer Codes".
  for (const auto& [n, k, x, q_sca, g] :
       std::initializer_list<std::array<double, 5>>{{0.75, 0, 0.099, 0.000007, 0.001448},
                                                    {0.75, 0, 10, 2.232265, 0.896473},
                                                    {0.75, 0, 1000, 1.997908, 0.844944},
                                                    {1.33, 1e-5, 1, 0.093923, 0.184517},
                                                    {1.33, 1e-5, 100, 2.096594, 0.868959},
                                                    {1.33, 1e-5, 10000, 1.723857, 0.907840},
                                                    {1.5, 1, 0.055, 0.000011, 0.000491},
                                                    {1.5, 1, 1, 0.6634538, 0.192136},
                                                    {1.5, 1, 100, 1.283697, 0.850252},
                                                    {1.5, 1, 10000, 1.236575, 0.846309},
                                                    {10, 10, 1, 2.049405, -0.110664},
                                                    {10, 10, 100, 1.836785, 0.556215},
                                                    {10, 10, 10000, 1.795393, 0.548194}}) {
    const MieSphere sphere(x, {n, k});
    EXPECT_NEAR(sphere.q_sca(), q_sca, 1e-5) << n << " " << x;
    EXPECT_NEAR(sphere.g(), g, 1e-5) << n << " " << x;
  }
  EXPECT_NEAR(MieSphere(0.055, {1.5, 1}).q_ext(), 0.101491, 1e-5);
  EXPECT_NEAR(MieSphere(100, {1.5, 1}).q_ext(), 2.097502, 1e-5);
}

TEST(Slurry, ThePhaseFunctionAddsUpToOneAndHasItsMeanCosine) {
  for (const double spread : {0.0, 0.3}) {
    const SlurryOptics optics = OpticsOf({.radius_um = 0.8, .spread = spread, .k_particle = 0.01});
    double sum = 0;
    double cosines = 0;
    for (size_t i = 1; i < optics.angles.size(); ++i) {
      const double high = std::cos(optics.angles[i - 1]);
      const double low = std::cos(optics.angles[i]);
      const double share =
          std::numbers::pi * (optics.phase[i - 1] + optics.phase[i]) * (high - low);
      sum += share;
      cosines += share * (high + low) / 2;
    }
    EXPECT_NEAR(sum, 1, 1e-3);
    EXPECT_NEAR(cosines, optics.g, 1e-3);
  }
  // Tiny particles scatter as their radius's sixth moment over its third.
  EXPECT_NEAR(OpticsOf({.radius_um = 0.002, .spread = 0.2}).scattering_per_um /
                  OpticsOf({.radius_um = 0.002}).scattering_per_um,
              std::exp(13.5 * 0.04), 0.01);
}

TEST(Photons, MatchTheReferenceForWusSlurryAndAreConserved) {
  const ScatteredLight light = LightIn({.photons = 200'000});
  EXPECT_NEAR(light.optics.q_sca, 2.31714, 1e-5);
  EXPECT_NEAR(1 / light.optics.scattering_per_um, 2.8771, 1e-4);
  EXPECT_NEAR(light.tally.EscapedShare(), 0.233, 0.02 * 0.233);
  EXPECT_NEAR(light.tally.mean_depth_um, 39.9, 0.02 * 39.9);
  EXPECT_NEAR(light.tally.rms_radius_um, 62.5, 0.02 * 62.5);
  EXPECT_EQ(light.tally.absorbed + light.tally.escaped, 200'000);
  EXPECT_EQ(std::accumulate(light.tally.drifts.begin(), light.tally.drifts.end(), int64_t{0}),
            light.tally.absorbed);
  EXPECT_TRUE(LightIn({.photons = 9000}, 1).tally.rings.pixels ==
              LightIn({.photons = 9000}, 2).tally.rings.pixels);
  EXPECT_FALSE(LightIn({.photons = 9000}).tally.depths ==
               LightIn({.photons = 9000, .seed = 2}).tally.depths);
}

TEST(Photons, FollowBeerAndLambertWithoutParticles) {
  const ScatteredLight light = LightIn({.solids = 0});
  EXPECT_EQ(light.tally.escaped, 0);
  EXPECT_NEAR(light.gaussian.peak, 1, 0.02);
  EXPECT_NEAR(light.gaussian.width_um, 50, 0.5);
  EXPECT_NEAR(light.gaussian.depth_um, 119, 2);
  EXPECT_NEAR(light.kernel.gain, 1, 0.01);
  EXPECT_NEAR(light.kernel.depth_um, 119, 1);
  EXPECT_EQ(light.kernel.core_um, 0);
  EXPECT_TRUE(FailsWith([] { LightIn({.solids = 2}); }, {"--solids", "0 to 0.74"}));
}

TEST(FilledResin, SpreadsALinesLightAlikeForMasksAndLasersAndIsCorrected) {
  const ScatteredLight light = LightIn({.photons = 50'000});
  Settings settings = TestSettings();
  settings.resin = ReadResin(ResinText(Filled(settings.resin, light)));
  EXPECT_TRUE(FailsWith([&] { Filled(settings.resin, light); }, {"scatters already"}));
  settings.printer.fill = 0;
  const ScanModel model = ScanModelOf(settings);
  Image<float> across(1, 41);
  model.AddDose({{-3, 0, 1, 0}, {3, 0, 1, 1}}, 1, {160, 1, 1}, {89.75, 0.5, 41}, across);
  const double sum = std::accumulate(across.pixels.begin(), across.pixels.end(), 0.0) / 2;
  double variance_um2 = 0;
  for (int i = 0; i < 41; ++i) {
    EXPECT_NEAR(across.pixels[i] / sum, model.cure.spot_y.Share((i - 20) / 2.0), 1e-3);
    variance_um2 += across.pixels[i] / sum / 2 * std::pow(25 * (i - 20), 2);
  }
  EXPECT_NEAR(std::sqrt(2 * variance_um2), light.tally.rms_radius_um,
              0.1 * light.tally.rms_radius_um);

  settings.process.exposure_s.reset();
  settings.placement.scale = 0.4;
  const double corrected_um = ErrorUm(PlanOf(SampleModel("thread"), settings));
  settings.process.method = "coverage";
  EXPECT_LT(corrected_um, ErrorUm(PlanOf(SampleModel("thread"), settings)) / 2);
}

}  // namespace
}  // namespace vatplan
