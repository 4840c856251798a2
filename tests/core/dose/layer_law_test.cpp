#include "core/dose/layer_law.h"

#include <cmath>
#include <cstdlib>
#include <fstream>

#include "core/base/lookup.h"
#include "core/base/text.h"
#include "core/dose/stroke_kernel.h"
#include "core/geometry/meshing.h"
#include "core/plan/profiles.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

std::vector<float> RandomDoses(int count, Random& random) {
  std::vector<float> own(count);
  for (float& dose : own)
    dose = random.Below(3) == 0 ? 0 : static_cast<float>(random.Between(0, 4));
  return own;
}

TEST(LayerLaw, IsTheSumWithFullMemoryAndTheDeepestExposureWithNone) {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const double passed = random.Between(0.3, 0.9);
    const std::vector<float> own = RandomDoses(12, random);
    double sum = 0;
    double deepest = 0;
    for (size_t n = 0; n < own.size(); ++n) {
      sum += own[n] * std::pow(passed, n);
      deepest = std::max(deepest, own[n] * std::pow(passed, n));
    }
    EXPECT_NEAR((LayerLaw{passed, 1}.Peak(own)), sum, 1e-4);
    EXPECT_NEAR((LayerLaw{passed, 0}.Peak(own)), deepest, 1e-5);
    const float between = LayerLaw{passed, random.Between(0, 1)}.Peak(own);
    EXPECT_GE(between, deepest - 1e-5);
    EXPECT_LE(between, sum + 1e-4);
  }
}

TEST(LayerLaw, ItsInverseSharesColumnAndVectorsAllAgreeWithIt) {
  Random random(2);
  for (int trial = 0; trial < 50; ++trial) {
    const LayerLaw law = {random.Between(0.3, 0.9), trial % 5 == 0 ? 1 : random.Between(0, 1)};
    std::vector<float> own = RandomDoses(14, random);
    DoseColumn column(law, 14);
    for (size_t layer = own.size() - 1; layer > 0; --layer) {
      EXPECT_NEAR(column.Add(own[layer]), law.Peak(std::span(own).subspan(layer)), 1e-4);
    }
    const float wanted = column.PeakWith(0) + static_cast<float>(random.Between(0.1, 2));
    own[0] = law.OwnFor(wanted, std::span(own).subspan(1));
    EXPECT_NEAR(column.OwnFor(wanted), own[0], 1e-3);
    EXPECT_NEAR(law.Peak(own), wanted, 1e-4);
    float shared = 0;
    for (const float share : law.Shares(own)) shared += share;
    EXPECT_NEAR(shared, wanted, 1e-4);
    EXPECT_NEAR(law.Peak(std::vector<float>(200, 1)), law.SteadyPeak(), 1e-4);

    // Long enough for whole vectors and a tail.
    std::vector<std::vector<float>> images;
    images.reserve(own.size());
    std::vector<const float*> layers;
    layers.reserve(own.size());
    for (const float dose : own) layers.push_back(images.emplace_back(19, dose).data());
    std::vector<float> peaks(19);
    PeakValues(law, layers, peaks);
    EXPECT_NEAR(peaks.front(), wanted, 1e-4);
    EXPECT_NEAR(peaks.back(), wanted, 1e-4);
  }
}

TEST(LayerLaw, TheExposuresThatItLeavesOutChangeNothingThatMatters) {
  Random random(3);
  for (int trial = 0; trial < 500; ++trial) {
    const LayerLaw law = {random.Between(0.3, 0.9), std::min(1.0, random.Between(0, 1.2))};
    const std::vector<float> own = RandomDoses(150, random);
    const float cut = law.Peak(std::span(own).first(law.Exposures(4, 0.9, 0.01)));
    if (cut >= 0.9f || law.Peak(own) >= 0.91f) {
      EXPECT_NEAR(cut, law.Peak(own), 0.01);
    }
  }
}

// Each of Liertz's bridges was made by one exposure, which has no history for a lift to take.
TEST(LayerLaw, PredictsTheMeasuredBridgesAtEveryRetention) {
  const char* corpus = std::getenv("VATPLAN_CORPUS");
  std::ifstream table(std::string(corpus ? corpus : "../shared/corpus") +
                      "/measurements/bridges_openslaice.csv");
  if (!table) GTEST_SKIP() << "There is no corpus.";
  std::vector<std::string> rows;
  for (std::string row; std::getline(table, row);) rows.push_back(row);
  ASSERT_EQ(rows.size(), 33);
  Settings settings = TestSettings();
  settings.printer.irradiance_mw_cm2 = 1.93824;
  const Solid design = PlaceModel(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 1})), settings);
  MaskStack stack = {std::vector<GreyImage>(20), {}};
  stack.masks.back() = Drawn(40, 40, [](int, int) { return 255; });
  for (const double retention : {0.0, 0.3, 0.7, 1.0}) {
    double squares = 0;
    for (std::string& row : std::span(rows).subspan(1)) {
      std::replace(row.begin(), row.end(), '_', '-');
      const std::vector<std::string_view> cells = Split(row, ",");
      const Resin& measured = FindByName(BuiltInResins(), cells[0], "resin");
      settings.resin = {"", "", measured.ec_mj_cm2, measured.dp_um, retention};
      stack.exposures_s.assign(20, ParseNumber(cells[2]).value_or(0));
      double thickness_um = 0;
      for (const PointState& point :
           ProbeUpright(CureModelOf(settings), stack, design, 1, 20, {20, 1, 1}, {0, 0.25, 4000})
               .pixels) {
        thickness_um += point.dose >= 1 ? 0.25 : 0;
      }
      squares += std::pow(thickness_um - ParseNumber(Trim(cells[3])).value_or(0), 2);
    }
    RecordProperty(fmt::format("rms_um_at_{}", retention),
                   fmt::format("{:.2f}", std::sqrt(squares / 32)));
    EXPECT_LT(std::sqrt(squares / 32), 3) << retention;
  }
}

}  // namespace
}  // namespace vatplan
