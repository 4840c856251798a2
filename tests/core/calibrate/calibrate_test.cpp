#include <numbers>

#include "core/base/lookup.h"
#include "core/base/text.h"
#include "core/calibrate/panel_maps.h"
#include "core/calibrate/spot_photo.h"
#include "core/formats/png.h"
#include "core/plan/profiles.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Calibration Fitted(std::string_view step, std::vector<NamedFile> files,
                   const Settings& settings = TestSettings(),
                   std::map<std::string, double> options = {}) {
  Execution execution(2);
  return Calibrate(FindByName(CalibrationSteps(), step, "step"),
                   {settings, std::move(files), std::move(options)}, execution);
}

Calibration FittedTable(std::string_view step, const std::string& table,
                        const Settings& settings = TestSettings()) {
  return Fitted(step, {{"readings.csv", table}}, settings);
}

const Calibration::Finding& Found(const Calibration& result, std::string_view key) {
  return *std::find_if(result.findings.begin(), result.findings.end(),
                       [&](const auto& own) { return own.key == key; });
}

bool Covers(const Calibration::Finding& finding, double truth) {
  return finding.interval.value()[0] <= truth && truth <= finding.interval.value()[1];
}

TEST(Tables, GiveTheCleanFilesResultHoweverTheyAreSaved) {
  const Resin clean =
      FittedTable("working-curve", "exposure_s,cure_depth_um\n2.5,118\n5,235.5\n10,353\n")
          .settings.resin;
  EXPECT_NEAR(clean.dp_um, 117.5 / std::numbers::ln2, 0.01);
  for (const std::string& table : std::initializer_list<std::string>{
           "\xEF\xBB\xBFMy resin, batch 7\r\n\r\nExposure (S);Depth "
           "[\xC2\xB5m]\r\n2,5;118\r\n;\r\n5;235,5\r\n10;353",
           "thickness\ttime\nmm\tms\n0,118\t2500\n0,2355\t5000\n0,353\t10000\n",
           "# pads\npad,\"dose, mJ/cm\xB2\",depth "
           "\xB5m\n1,10,118\n2,20,\"235,5\"\n3,40,353\nDone.\n",
           "time  depth\n2.5s  118um\n5s  235.5um\n1e1s  353um\n"}) {
    EXPECT_TRUE(FittedTable("working-curve", table).settings.resin == clean) << table;
  }
}

TEST(Tables, NameWhatIsAmbiguous) {
  for (const auto& [table, cause] : std::initializer_list<std::array<std::string, 2>>{
           {"2,100\n4,200\n8,300\n", "Add a header row"},
           {"exposure_s,depth\n2,100\n4,200\n8,300\n", "does not say its unit"},
           {"exposure_s;depth_um\n2;100\n4;200\n8;1,300\n",
            "line 4, column 2: \"1,300\" could have a decimal mark"},
           {"exposure_s,depth_um\n2,5,100\n4,200\n8,300\n", "line 2 has more cells"},
           {"exposure_s,depth_um\n2,100\n4,n/a\n8,300\n", "line 3, column 2"},
           {"exposure_s,depth_um\n2,100\nn/a,n/a\n4,200\n6,250\n8,300\n", "line 3"},
           {"exposure_s,depth_um\n#DIV/0!,90\n2,100\n4,200\n8,300\n", "line 2, column 1"},
           {"exposure_s,depth_um\n,90\n2,100\n4,200\n8,300\n", "line 2, column 1"},
           {"exposure_s,depth_um\n2,300\n4,200\n8,100\n", "does not grow"}}) {
    const std::string text = table;
    EXPECT_TRUE(FailsWith([&] { FittedTable("working-curve", text); }, {"readings.csv", cause}));
  }
}

TEST(WorkingCurve, ItsIntervalsHoldTheTruthNineteenTimesInTwenty) {
  Execution execution(1);
  const TestPrint print = WorkingCurvePrint(TestSettings(), execution);
  // The last pad is lit in every layer, and the first in two.
  EXPECT_NEAR(Area(print.plan.stack.masks[0]) / Area(print.plan.stack.masks.back()), 8, 0.2);
  EXPECT_LT(Area(print.plan.stack.masks[2]), Area(print.plan.stack.masks[1]));
  Random random(1);
  std::array<int, 3> held = {};
  for (int round = 0; round < 200; ++round) {
    std::string table = "exposure_s,depth_um\n";
    for (const double seconds : {2, 3, 4, 6, 9, 13}) {
      table += fmt::format(
          "{},{}\n", seconds,
          170 * std::log(4 * seconds / 5) + random.Between(-9, 9) + random.Between(-9, 9));
    }
    const Calibration result = FittedTable("working-curve", table);
    held[0] += Covers(Found(result, "dp_um"), 170);
    held[1] += Covers(Found(result, "ec_mj_cm2"), 5);
    held[2] += Covers(Found(result, "gel_dose_mj_cm3"), 5 / 0.017);
  }
  for (const int count : held) EXPECT_NEAR(count, 190, 9);
}

TEST(Coupon, ReadingsOfTheSimulatedPrintGiveBackItsResin) {
  Settings assumed = TestSettings();
  assumed.printer.pixels = {1001, 200};
  assumed.process.exposure_s = 4;
  Execution execution(2);
  Plan plan = CouponPrint(assumed, execution).plan;
  plan.settings.printer.blur_um = 45;
  // A retention that equals the share of light passing a layer, here 0.8, cannot be told from Dp.
  plan.settings.resin = {"true", "", 4, 220, 0.92};
  const Solid design = PlaceModel(plan.model, plan.settings);
  // The lengths of the cured stretches along a line, which calipers would give.
  const auto stretches = [](const Image<PointState>& points, double step_um) {
    std::vector<double> lengths(1);
    for (size_t i = 1; i < points.pixels.size(); ++i) {
      if ((points.pixels[i].dose >= 1) != (points.pixels[i - 1].dose >= 1)) lengths.push_back(0);
      lengths.back() += step_um;
    }
    return lengths;
  };
  std::string table = "feature,measured_um\n";
  for (int roof = 0; roof < 4; ++roof) {
    const SampleAxis middle = {design.bounds().low[0] + 60 + 90 * roof, 1, 1};
    table += fmt::format("{},{}\n", "ABCD"[roof],
                         stretches(ProbeUpright(plan, design, 1, 100, middle, {0, 1, 6000}), 1)[0]);
  }
  const std::vector<double> across =
      stretches(ProbeUpright(plan, design, 1, 100, {0, 0.02, 50'000}, {2999, 1, 1}), 1);
  for (const auto& [name, index] : {std::pair('e', 11), {'f', 13}, {'g', 15}, {'h', 16}})
    table += fmt::format("{},{}\n", name, across[index]);

  const Calibration exact = Fitted("coupon", {{"c.csv", table}}, assumed, {{"caliper-um", 0.5}});
  EXPECT_NEAR(exact.settings.printer.blur_um, 45, 2) << table;
  EXPECT_NEAR(exact.settings.resin.ec_mj_cm2, 4, 0.2);
  EXPECT_NEAR(exact.settings.resin.dp_um, 220, 15);
  EXPECT_NEAR(exact.settings.resin.retention, 0.92, 0.03);
  EXPECT_EQ(exact.notes, std::vector<std::string>());
  const Calibration roofs = FittedTable("coupon", table.substr(0, table.find("e,", 10)), assumed);
  EXPECT_NE(roofs.notes.at(0).find("fail to pin down: Blur"), std::string::npos)
      << roofs.notes.at(0);
}

TEST(Coupon, FittingAgainFromItsOwnProfilesMovesNothing) {
  const std::string old_table =
      "feature,measured_mm\nA,0.24\nB,0.32\nC,0.49\nD,1.2\nE,0.27\nF,0.58\nG,2.07\nH,2.92\n";
  const Settings start = StartingSettings();
  const std::string form = CouponForm(start);
  for (const std::string& table : {old_table, old_table + form.substr(form.find('#'))}) {
    const Settings first = FittedTable("coupon", table, start).settings;
    const Settings second = FittedTable("coupon", table, first).settings;
    EXPECT_EQ(second.resin.ec_mj_cm2, first.resin.ec_mj_cm2);
    EXPECT_EQ(second.resin.dp_um, first.resin.dp_um);
  }
  Settings other = start;
  other.process.exposure_s = 9;
  EXPECT_EQ(FittedTable("coupon", old_table + form.substr(form.find('#')), other)
                .settings.resin.ec_mj_cm2,
            FittedTable("coupon", old_table, start).settings.resin.ec_mj_cm2);
}

TEST(GreyStep, FindsTheCurveTheBlackAndTheLevels) {
  for (const int levels : {256, 32}) {
    Random random(2);
    std::string table = "Gray,Reading\n";
    for (int grey = 0; grey < 256; grey += grey < 208 ? 16 : 1) {
      const int level = grey * levels / 256;
      table += fmt::format("{},{}\n", grey,
                           300 * std::lerp(0.01, 1.0, std::pow(level / (levels - 1.0), 1.8)) *
                               random.Between(0.997, 1.003));
    }
    const Printer printer = FittedTable("grey", table).settings.printer;
    EXPECT_EQ(printer.grey_levels, levels);
    EXPECT_NEAR(printer.black_level, 0.01, 2e-4);
    EXPECT_NEAR(printer.gamma, 1.8, 0.02);
    const int level = 100 * levels / 256;
    EXPECT_NEAR(printer.library.grey_curve[100], std::pow(level / (levels - 1.0), 1.8), 0.002);
    EXPECT_TRUE(ReadPrinter(PrinterText(printer)) == printer);
  }
}

TEST(EnergyStep, TakesAGridOrAListAsSeenFromAboveAndFlattensIt) {
  Settings settings = TestSettings();
  settings.printer.orientation = "portrait";
  settings.printer.mirror_x = true;
  const Printer printer =
      FittedTable("energy", "70;90;80;75\n80;100;100;90\n75;95;90;85\n", settings).settings.printer;
  const Vec3 far_left = PrintFromPlate(printer)(Vec3{-6, 10.0 / 3, 0});
  const Vec3 near_right = PrintFromPlate(printer)(Vec3{6, -10.0 / 3, 0});
  EXPECT_NEAR(printer.library.GainAt({far_left[0], far_left[1]}) /
                  printer.library.GainAt({near_right[0], near_right[1]}),
              70.0 / 85, 1e-4);
  std::string list = "row,col,mW/cm2 reading\n";
  int index = 0;
  for (const int reading : {70, 90, 80, 75, 80, 100, 100, 90, 75, 95, 90, 85}) {
    list += fmt::format("{},{},{}\n", index / 4 + 1, index % 4 + 1, reading);
    ++index;
  }
  const Printer listed = FittedTable("energy", list, settings).settings.printer;
  EXPECT_TRUE(listed.library == printer.library);
  EXPECT_NEAR(listed.irradiance_mw_cm2, 101.875, 1e-3);
  EXPECT_TRUE(
      FittedTable("energy", ",0,1,2,3\n0,70,90,80,75\n1,80,100,100,90\n2,75,95,90,85\n", settings)
          .settings.printer == printer);
  EXPECT_TRUE(FailsWith([&] { FittedTable("energy", list.substr(0, list.rfind("3,4"))); },
                        {"no reading at pixel"}));

  const GreyImage mask = FlatteningMask(printer);
  for (const auto& [x, y] : {std::pair(3, 5), {100, 160}, {190, 300}}) {
    EXPECT_NEAR(mask.At(x, y) / 255.0 * printer.library.GainAt({x + 0.5, y + 0.5}),
                printer.library.LeastGain(), 0.003);
  }
}

NamedFile PhotoOf(const std::string& name, const SpotShape& spot, double height,
                  double exponent = 1) {
  Random random(7);
  return {name, WriteMaskPng(Drawn(120, 100,
                                   [&](int x, int y) {
                                     return std::min(
                                         255.0,
                                         20 + random.Between(-2, 2) +
                                             height * spot.Profile(
                                                          Point2{x - 59.5, y - 49.5} - spot.shift,
                                                          exponent));
                                   }),
                             120, 100)};
}

TEST(SpotPhotos, TheDirectFitIsExactOnAnEllipsesArc) {
  const SpotShape truth = SpotShape::OfEllipse({300, -200}, 30, 12, 0.6);
  const Point2 way = {std::cos(0.6), std::sin(0.6)};
  Polyline arc;
  for (int i = 0; i < 20; ++i)
    arc.push_back(truth.shift + 30 * std::cos(0.2 * i) * way + 12 * std::sin(0.2 * i) * Left(way));
  const SpotShape fit = FitEllipse(arc);
  EXPECT_NEAR(Length(fit.shift - truth.shift), 0, 1e-5);
  for (int i = 0; i < 3; ++i) EXPECT_NEAR(fit.Ellipse()[i], truth.Ellipse()[i], 1e-5);
}

TEST(SpotPhotos, AnglesWrapAndGreysInterpolate) {
  const auto oval = [](double degrees, double scale) {
    return SpotShape::OfEllipse({4, -2}, 12 * scale, 7 * scale, degrees * std::numbers::pi / 180);
  };
  const PixelLibrary library = Fitted("spots",
                                      {PhotoOf("x0_y9.png", oval(85, 1), 200),
                                       PhotoOf("X200-Y9.PNG", oval(-85, 1), 200, 1.4),
                                       PhotoOf("x9_y9_g55.png", oval(90, 0.8), 90)},
                                      TestSettings(), {{"dot-um", 5}, {"staged", 1}})
                                   .settings.printer.library;
  const SpotShape between = library.SpotAt({100.5, 50});
  EXPECT_NEAR(std::abs(between.Ellipse()[2]), std::numbers::pi / 2, 0.01);
  EXPECT_NEAR(between.Ellipse()[0], 1.2, 0.015);
  EXPECT_NEAR(between.shift[0], 0.4, 0.005);
  EXPECT_NEAR(library.SpotAt({100.5, 50}, 155).yy, 1.44 * (1 + 0.64) / 2, 0.03);
}

TEST(SpotPhotos, BadOnesAreRefusedByName) {
  const auto fails = [](const NamedFile& photo, const std::string& cause) {
    return FailsWith(
        [&] {
          Fitted("spots", {photo}, TestSettings(), {{"dot-um", 5}});
        },
        {photo.name, cause});
  };
  EXPECT_TRUE(fails(PhotoOf("x1_y1.png", {{0, 0}, 80, 0, 80}, 400), "saturated"));
  EXPECT_TRUE(fails(PhotoOf("x1_y2.png", {{50, 0}, 80, 0, 80}, 200), "clipped"));
  EXPECT_TRUE(fails(PhotoOf("x1_y3.png", {{0, 0}, 80, 0, 80}, 0), "missing"));
  EXPECT_TRUE(fails(PhotoOf("holiday.png", {{0, 0}, 80, 0, 80}, 200), "must give a pixel"));
  EXPECT_TRUE(fails({"x1_y4.png", "text"}, "not a PNG or JPEG"));
  EXPECT_TRUE(FailsWith(
      [] {
        Fitted("spots", {PhotoOf("ruler.png", {{0, 0}, 80, 0, 80}, 0)});
      },
      {"ruler.png", "no ruler"}));
}

// A dim, leaning, shifted corner of a panel.
Settings UnevenSettings() {
  Settings settings = TestSettings();
  settings.process.exposure_s.reset();
  const auto sloping = [](double left, double right) {
    return PanelMap{{0, 0}, {320, 200}, {{left, right}}};
  };
  settings.printer.library = {{320, 200},
                              sloping(0.6, 1),
                              {{255,
                                {sloping(-3, 1), sloping(2, 2), sloping(0.7, 0.7),
                                 sloping(-0.3, -0.3), sloping(0.6, 0.6)}}},
                              {}};
  return settings;
}

TEST(PixelLibrary, APixelsLightHasItsGainAndCovariance) {
  const CureModel model = CureModelOf(UnevenSettings());
  const MaskStack stack = {
      {Drawn(320, 200, [](int x, int y) { return x == 80 && y == 50 ? 255 : 0; })}, {1}};
  const Image<float> dose = OwnDose(model, stack, 0, {75.5, 0.25, 40}, {45.5, 0.25, 40});
  std::array<double, 4> moments = {};
  for (int i = 0; i < 1600; ++i) {
    const double x = (i % 40 - 19.5) / 4;
    const double y = (std::floor(i / 40.0) - 19.5) / 4;
    for (int k = 0; k < 4; ++k)
      moments[k] += dose.pixels[i] / 16 * std::array{1.0, x * x, x * y, y * y}[k];
  }
  EXPECT_NEAR(moments[0], 0.8 * 0.7006, 1e-3);
  EXPECT_NEAR(moments[1] / moments[0], 0.7, 5e-3);
  EXPECT_NEAR(moments[2] / moments[0], -0.3, 5e-3);
  EXPECT_NEAR(moments[3] / moments[0], 0.6, 5e-3);
}

TEST(PixelLibrary, BlendingUsesItAndItRefusesAnotherPanel) {
  Settings settings = UnevenSettings();
  settings.process.method = "lp2";
  settings.placement.rotate_deg = {0, 0, 40};
  const Model bar = ModelOf(BoxMesh({0, 0, 0}, {4, 1, 1.5}));
  const Plan informed = PlanOf(bar, settings);
  settings.printer.library = {};
  Plan blind = PlanOf(bar, settings);
  blind.settings = informed.settings;
  Execution execution(2);
  EXPECT_LT(ErrorUm(informed), Simulate(blind, execution).score.nominal.mean_surface_error_um / 10);
  blind.settings.printer.pixels = {640, 400};
  EXPECT_TRUE(
      FailsWith([&] { PlanOf(bar, blind.settings); }, {"calibrated with masks of 320 x 200"}));
}

}  // namespace
}  // namespace vatplan
