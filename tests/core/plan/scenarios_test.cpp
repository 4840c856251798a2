#include "core/plan/scenarios.h"

#include <cmath>

#include "core/base/lookup.h"
#include "core/calibrate/step.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

void Type(std::string_view flag, std::string_view text, Settings& settings) {
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.flag == flag) return ParseSetting(spec, text, settings);
  }
  FAIL() << flag;
}

double WhiteDoseOf(const Settings& exact) {
  return CureModelOf(exact).WhiteDose(NormalExposureS(exact));
}

Settings OnPrinter(std::string_view name) {
  Settings settings = StartingSettings();
  settings.printer = FindByName(BuiltInPrinters(), name, "printer");
  return settings;
}

TEST(Ranges, ATypedFigureIsExactAndAllSixMakeThePrinterSo) {
  EXPECT_TRUE(IsExact(DefaultSettings()));
  EXPECT_TRUE(IsExact(Settings()));
  Settings settings = OnPrinter("elegoo-saturn-3");
  EXPECT_GT(settings.printer.gamma, 2);
  // Even the value that it had already.
  for (const auto& [flag, text] : {std::pair("irradiance", "3"),
                                   {"ec", "5"},
                                   {"dp-um", "125"},
                                   {"blur-um", "20"},
                                   {"gamma", "2.3"},
                                   {"retention", "0.7"}}) {
    EXPECT_FALSE(IsExact(settings)) << flag;
    Type(flag, text, settings);
  }
  EXPECT_TRUE(IsExact(settings));
  EXPECT_EQ(ExactAt(settings, Strength::kWeakest), settings);

  Settings assigned = StartingSettings();
  assigned.resin.dp_um = 400;
  EXPECT_EQ(ExactAt(assigned, Strength::kWeakest).resin.dp_um, 400);
}

TEST(Ranges, AreTypedStoredAndChecked) {
  Settings settings = DefaultSettings();
  Type("dp-um", "100..400", settings);
  Type("retention", "0 to 1", settings);
  Type("gamma", "1..2.5..3", settings);
  EXPECT_EQ(settings.resin.dp_range, (FigureRange{100, 200, 400}));
  EXPECT_EQ(settings.resin.retention, 0.5);
  EXPECT_EQ(ReadResin(ResinText(settings.resin)), settings.resin);
  EXPECT_EQ(ReadPrinter(PrinterText(settings.printer)), settings.printer);
  for (const char* text : {"3..2", "1..5..3", "1...3", "1..2..3..4", "1..", "..2", "nan..2"}) {
    EXPECT_TRUE(FailsWith([&] { Type("gamma", text, settings); }, {})) << text;
  }
  Type("retention", "0..2", settings);
  EXPECT_TRUE(FailsWith([&] { CheckSettings(settings); }, {"--retention", "2 is out of range"}));
  const auto read = [](std::string_view ranges) {
    ReadResin(fmt::format(
        R"({{"format": "vatplan-resin", "version": 3, "ec_mj_cm2": 5, "dp_um": 90, "ranges": {}}})",
        ranges));
  };
  EXPECT_TRUE(FailsWith([&] { read(R"({"dp_um": [100, 200]})"); }, {"dp_um", "outside its range"}));
  EXPECT_TRUE(FailsWith([&] { read(R"({"dp_um": [200, 50]})"); }, {"dp_um", "must rise"}));
  EXPECT_TRUE(FailsWith([&] { read(R"({"dp": [50, 200]})"); }, {"ranges", "not a known key"}));
}

TEST(Ranges, AGuessedBlurFollowsThePitchAndATypedOneDoesNot) {
  Settings settings = StartingSettings();
  Type("pitch-um", "20", settings);
  EXPECT_NEAR(settings.printer.blur_range.low, 0.4 * 20, 0.01);
  Type("blur-um", "30", settings);
  Type("pitch-um", "40", settings);
  EXPECT_EQ(settings.printer.blur_um, 30);
}

TEST(Ranges, AnExposureThatWorksDecidesAGuessedDose) {
  for (const double exposure_s : {0.2, 2.5, 90.0}) {
    for (const double layer_um : {20, 50, 200}) {
      Settings settings = OnPrinter("elegoo-saturn-3");
      settings.process.exposure_s = exposure_s;
      settings.process.layer_um = layer_um;
      CheckExposures(settings);
      for (const Settings& drawn : DrawPrinters(settings, 20)) {
        EXPECT_TRUE(IsExact(drawn));
        EXPECT_EQ(NormalExposureS(drawn), exposure_s);
        EXPECT_GE(WhiteDoseOf(drawn), 1.999);
        EXPECT_LT(BondingExposureS(drawn), exposure_s);
      }
      EXPECT_LE(WhiteDoseOf(ExactAt(settings, Strength::kWeakest)),
                WhiteDoseOf(ExactAt(settings, Strength::kStrongest)));
    }
  }
  Settings measured = StartingSettings();
  Type("irradiance", "4", measured);
  Type("ec", "4..6", measured);
  Type("exposure-s", "10", measured);
  EXPECT_NEAR(WhiteDoseOf(ExactAt(measured, Standing{0, 0.5, 0.5, 0.5, 0.5})), 40 / 6.0, 1e-9);
  Type("exposure-s", "1", measured);
  EXPECT_TRUE(FailsWith([&] { CheckExposures(measured); }, {"too weak"}));
}

TEST(Ranges, APrinterSuggestsWhatIsUsualAndQuestionsAWeakBottom) {
  Settings mono = OnPrinter("elegoo-saturn-3");
  mono.resin = FindByName(BuiltInResins(), "phrozen-speed-gray", "resin");
  EXPECT_EQ(NormalExposureS(mono), 2.5);
  EXPECT_EQ(BottomExposureS(mono), 30);
  EXPECT_EQ(NormalExposureS(OnPrinter("elegoo-mars")), 8);
  EXPECT_TRUE(ExposureWarnings(mono).empty());
  mono.process.bottom_exposure_s = 8;
  EXPECT_NE(ExposureWarnings(mono).at(0).find("unusually weak"), std::string::npos);
}

TEST(Ranges, AWorkingCurveNarrowsTheDoseOnItsOwnPrinterAlone) {
  std::string table = "exposure_s,cure_depth_um\n";
  for (const double seconds : {2, 4, 8, 16})
    table += fmt::format("{},{}\n", seconds, 110 * std::log(seconds / 0.5));
  Execution execution(1);
  const Settings before = OnPrinter("elegoo-saturn-3");
  Settings after =
      Calibrate(CalibrationSteps()[0], {before, {{"pads.csv", table}}}, execution).settings;
  after.resin = ReadResin(ResinText(after.resin));
  after.process.exposure_s = 2;
  EXPECT_FALSE(DoseIsGuessed(after));
  EXPECT_NEAR(WhiteDoseOf(ExactAt(after, Strength::kTypical)), 4, 0.01);
  EXPECT_NEAR(WhiteDoseOf(ExactAt(after, Strength::kWeakest)), 4, 0.5);
  EXPECT_NEAR(after.resin.dp_range.low, 0.95 * 110, 0.1);
  EXPECT_EQ(after.resin.retention_range, before.resin.retention_range);
  after.printer = OnPrinter("elegoo-mars-4").printer;
  EXPECT_TRUE(DoseIsGuessed(after));
  EXPECT_TRUE(IsExact(
      Calibrate(CalibrationSteps()[0], {DefaultSettings(), {{"pads.csv", table}}}, execution)
          .settings));
}

}  // namespace
}  // namespace vatplan
