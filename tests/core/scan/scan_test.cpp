#include <cmath>
#include <numbers>
#include <numeric>

#include "core/formats/job_file.h"
#include "core/formats/scan_coding.h"
#include "core/geometry/outline.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "tests/core/scan/laser_support.h"

namespace vatplan {
namespace {

double DoseAt(const ScanModel& model, const ScanPath& path, double x_mm, double y_mm) {
  const Vec3 px = model.print_from_plate(Vec3{x_mm, y_mm, 0});
  Image<float> dose(1, 1);
  model.AddDose(path, 1, {px[0] - 0.5, 1, 1}, {px[1] - 0.5, 1, 1}, dose);
  return dose.at(0, 0);
}

TEST(ScanModel, ALineGivesJacobssExposure) {
  const ScanModel model = ScanModelOf(LaserSettings());
  // 2.5 mm at 500 mm/s and half power, along (0.8, 0.6).
  const ScanPath path = {{-1, -0.75f, 1, 0}, {1, 0.75f, 0.005f, 0.5f}};
  const double peak = std::sqrt(2 / std::numbers::pi) * 10 / (0.005 * 50) / 5;
  EXPECT_NEAR(DoseAt(model, path, 0, 0), peak, 1e-4 * peak);
  EXPECT_NEAR(DoseAt(model, path, -0.03, 0.04), peak * std::exp(-2), 1e-4 * peak);
  EXPECT_NEAR(DoseAt(model, path, 1, 0.75), peak / 2, 1e-4 * peak);
  EXPECT_EQ(DoseAt(model, path, -0.5, -0.1), 0);
}

TEST(ScanModel, ConservesTheEnergyOfStrokesAndDwells) {
  const ScanModel model = ScanModelOf(LaserSettings());
  Random random(3);
  ScanPath path;
  double energy_mj = 0;
  for (int i = 0; i < 40; ++i) {
    const auto any = [&](double low, double high) {
      return static_cast<float>(random.Between(low, high));
    };
    ScanMove move = {any(-2, 2), any(-2, 2), any(1e-4, 1e-2), any(0, 1)};
    if (i % 5 == 4) move = {path.back().x_mm, path.back().y_mm, move.duration_s, move.power};
    path.push_back(move);
    energy_mj += 20 * move.power * move.duration_s;
  }
  Image<float> dose(768, 768);
  model.AddDose(path, 1, SubpixelAxis(256, 3), SubpixelAxis(256, 3), dose);
  const double sample_cm2 = std::pow(0.005 / 3, 2);
  EXPECT_NEAR(std::accumulate(dose.pixels.begin(), dose.pixels.end(), 0.0) * 5 * sample_cm2,
              energy_mj, 1e-3 * energy_mj);
}

TEST(Outlines, CloseAroundEachShellAndLoseTheirCollinearPoints) {
  const Solid solid(std::make_shared<Mesh>(
                        Shells({BoxMesh({0, 0, 0}, {2, 1, 50}), BoxMesh({3, 0, 0}, {4, 3, 50})})),
                    {}, 50, 1);
  const std::vector<Polyline> outlines = Outlines(solid.Slice(0, std::array{0.3})[0]);
  ASSERT_EQ(outlines.size(), 2U);
  for (const Polyline& outline : outlines) {
    EXPECT_EQ(outline.front(), outline.back());
    EXPECT_EQ(outline.size(), 9U);
    EXPECT_EQ(Simplified(outline, 1e-6).size(), 5U);
  }
}

TEST(Hatch, GivesTheSetExposureWithinTheScannersLimits) {
  Settings settings = LaserSettings();
  settings.printer.mirror_x = true;
  settings.printer.orientation = "portrait";
  settings.placement.offset_mm = {1, -0.5};
  settings.process.bottom_layers = 1;
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2, 1, 0.15})), settings);
  const ScanModel model = ScanModelOf(settings);
  const double normal = ScanExposureMjCm2(settings) / 5;
  ASSERT_EQ(plan.layer_count(), 3);
  for (int layer = 0; layer < 3; ++layer) {
    // The ripple between hatches one beam radius apart is 1.4%.
    const double wanted = layer == 0 ? 6 * normal : normal;
    EXPECT_NEAR(DoseAt(model, plan.scans[layer], 1.7, -0.7), wanted, 0.015 * wanted);
    EXPECT_EQ(DoseAt(model, plan.scans[layer], -1, 0.5), 0);
    ScanMove from;
    for (const ScanMove& move : plan.scans[layer]) {
      const double speed =
          std::hypot(move.x_mm - from.x_mm, move.y_mm - from.y_mm) / move.duration_s;
      EXPECT_LE(speed, move.power > 0 ? 801 : 2001);
      EXPECT_LE(move.power, 1);
      from = move;
    }
  }
}

TEST(ScanScore, CountsWhatTheProbeSeesAtTheSamePoints) {
  Settings settings = LaserSettings();
  settings.placement.rotate_deg = {20, 0, 30};
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 0.6, 0.4})), settings);
  const Solid design = PlaceModel(plan.model, settings);
  const SampleAxis heights = {0, 50.0 / 3, 3 * plan.layer_count()};
  double over = 0;
  double under = 0;
  for (int row = 108 * 3; row < 148 * 3; ++row) {
    for (const PointState& point :
         ProbeUpright(plan, design, 1, (row + 0.5) / 3, {108, 1.0 / 3, 120}, heights).pixels) {
      over += point.verdict() == Verdict::kOvercured ? std::pow(0.05 / 3, 3) : 0;
      under += point.verdict() == Verdict::kUndercured ? std::pow(0.05 / 3, 3) : 0;
    }
  }
  const CureError& error = plan.report.value().score.nominal;
  EXPECT_GT(over, 0.05);
  EXPECT_NEAR(error.overcured_mm3, over, 1e-3 * over);
  EXPECT_NEAR(error.undercured_mm3, under, 1e-3 * over);
  EXPECT_TRUE(PlanOf(plan.model, settings, 1).report == plan.report);
}

TEST(ScanFile, KeepsEveryMoveAndRefusesWhatCannotPrint) {
  const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 0.1})), LaserSettings());
  Execution execution(1);
  std::string bytes;
  const auto write = [&](std::string_view format) {
    WriteJob(
        plan, FindJobFormat(format), 0, [&](std::string_view more) { bytes += more; }, execution);
  };
  write("vatplan");
  const Plan read = ReadJob("laser.vatplan", bytes, execution);
  EXPECT_TRUE(read.scans == plan.scans && read.settings == plan.settings &&
              read.report == plan.report);
  EXPECT_TRUE(FailsWith([&] { write("sl1"); }, {"cannot hold a laser job"}));

  const auto fails = [&](const std::string& layer, const std::string& cause) {
    return FailsWith([&] { DecodeScan(layer, plan.settings.printer); }, {cause});
  };
  EXPECT_TRUE(fails(EncodeScan({{0, 0, 1, 0}, {7, 0, 1, 1}}), "move 1 goes to 7, 0 mm"));
  EXPECT_TRUE(fails(EncodeScan({{NAN, 0, 1, 0}}), "outside"));
  EXPECT_TRUE(fails(EncodeScan({{0, 0, 0, 1}}), "needs a time"));
  EXPECT_TRUE(fails(EncodeScan({{0, 0, 1, 1.5f}}), "power from 0 to 1"));
  EXPECT_TRUE(fails("short", "cut short"));
}

TEST(Profiles, StayAtVersionOneUntilTheyUseANewerKey) {
  EXPECT_NE(PrinterText(Printer()).find("\"version\": 1"), std::string::npos);
  EXPECT_EQ(PrinterText(Printer()).find("laser"), std::string::npos);
  EXPECT_NE(PrinterText(LaserSettings().printer).find("\"version\": 2"), std::string::npos);
  EXPECT_NE(PrinterText(LaserSettings().printer).find("beam_um"), std::string::npos);
}

}  // namespace
}  // namespace vatplan
