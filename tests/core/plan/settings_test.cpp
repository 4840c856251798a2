#include <cmath>
#include <set>

#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Settings With(std::string_view key, std::string_view text) {
  Settings settings = DefaultSettings();
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.key == key) ParseSetting(spec, text, settings);
  }
  return settings;
}

std::string ResinJson(const std::string& members) {
  return R"({"format": "vatplan-resin", "version": 1, )" + members + "}";
}

TEST(Settings, EachHasItsOwnKeyFlagAndFieldAndReadsBackWhatItPrints) {
  std::set<std::string_view> keys;
  std::set<std::string_view> flags;
  for (const SettingSpec& spec : SettingSpecs()) {
    EXPECT_TRUE(keys.insert(spec.key).second && flags.insert(spec.flag).second) << spec.key;
    EXPECT_TRUE(With(spec.key, FormatSetting(spec, DefaultSettings())) == DefaultSettings())
        << spec.key;
    std::string other = spec.choices.empty() ? "" : spec.choices[1];
    if (spec.least < spec.most) {
      other = spec.key == "rotate_deg" || spec.key == "shrinkage_percent" ? "7,7,7"
              : spec.key == "offset_mm"                                   ? "7,7"
                                                                          : "7";
    }
    const Settings changed = With(spec.key, other.empty() ? "yes" : other);
    for (const SettingSpec& any : SettingSpecs()) {
      EXPECT_EQ(FormatSetting(any, changed) != FormatSetting(any, DefaultSettings()), &any == &spec)
          << spec.key;
    }
  }
}

TEST(Settings, ReadPairsAndRefuseWhatIsAmbiguous) {
  EXPECT_EQ(With("pitch_um", "19x24").printer.pitch_um, (std::array{19.0, 24.0}));
  EXPECT_EQ(With("pitch_um", "35").printer.pitch_um, (std::array{35.0, 35.0}));
  EXPECT_TRUE(FailsWith([] { With("pitch_um", "47,25"); }, {"47,25"}));
  EXPECT_TRUE(FailsWith([] { With("rotate_deg", "90"); }, {"3 numbers"}));
  EXPECT_TRUE(FailsWith([] { With("pixels", "10.5x10"); }, {"whole number"}));
  EXPECT_TRUE(FailsWith([] { With("layer_um", "nan"); }, {"expected a number"}));
  EXPECT_TRUE(FailsWith([] { With("method", "best"); }, {"binary, coverage, dose"}));
}

TEST(Settings, OutOfRangeNamesTheSettingAndItsRange) {
  EXPECT_TRUE(FailsWith([] { CheckSettings(With("layer_um", "0")); },
                        {"Layer height", "--layer-um", "1 to 1000 µm"}));
  EXPECT_TRUE(FailsWith([] { CheckSettings(With("exposure_s", "-1")); }, {"--exposure-s", "-1"}));
  EXPECT_TRUE(FailsWith([] { CheckSettings(With("blur_um", "300")); }, {"Blur", "at most 250"}));
  Settings needle = With("fill", "0");
  needle.printer.blur_um = 2;
  EXPECT_TRUE(FailsWith([&] { CheckSettings(needle); }, {"at least 10"}));
}

TEST(Profiles, BuiltInOnesAreValidSayTheirSourceAndSurviveSaving) {
  ASSERT_GE(BuiltInPrinters().size(), 3U);
  for (const Printer& printer : BuiltInPrinters()) {
    EXPECT_TRUE(printer.source.starts_with("A starting point")) << printer.name;
    EXPECT_TRUE(ReadPrinter(PrinterText(printer)) == printer) << printer.name;
    for (const auto& resin : BuiltInResins()) {
      EXPECT_TRUE(resin.source.starts_with("A starting point")) << resin.name;
      EXPECT_TRUE(ReadResin(ResinText(resin)) == resin) << resin.name;
      EXPECT_NO_THROW(CheckSettings({{}, printer, resin, {}}));
      EXPECT_NO_THROW(CheckExposures({{}, printer, resin, {}}));
    }
  }
}

TEST(Profiles, LandInTheirOwnPlaceWithDefaultsForWhatTheyLeaveOut) {
  Settings settings = DefaultSettings();
  ReadProfile("\xEF\xBB\xBF" + ResinJson("\"ec_mj_cm2\": 3, // measured\r\n \"dp_um\": 90"),
              settings);
  EXPECT_TRUE(settings.resin == (Resin{"unnamed", "", 3, 90, 1}));
  EXPECT_TRUE(settings.printer == DefaultSettings().printer);
}

TEST(Profiles, ErrorsNameThePlaceAndTheCause) {
  const auto fails = [](const std::string& text, std::initializer_list<std::string> parts) {
    return FailsWith([&] { ReadResin(text); }, parts);
  };
  EXPECT_TRUE(fails(ResinJson("\n\"dp_um\" 90"), {"not valid JSON", "line 2"}));
  EXPECT_TRUE(fails(ResinJson(R"("dp_um": 90)"), {"ec_mj_cm2", "missing"}));
  EXPECT_TRUE(fails(ResinJson(R"("ec_mj_cm2": 3, "dp_um": 90, "retension": 1)"),
                    {"retension", "retention"}));
  EXPECT_TRUE(
      fails(ResinJson(R"("ec_mj_cm2": "3", "dp_um": 90)"), {"ec_mj_cm2", "without quotes"}));
  EXPECT_TRUE(fails(ResinJson(R"("ec_mj_cm2": 3, "dp_um": -9)"), {"dp_um", "out of range"}));
  EXPECT_TRUE(fails(R"({"format": "vatplan-resin", "version": 9})", {"version 9", "Update"}));
  EXPECT_TRUE(fails(PrinterText(Printer()), {"vatplan-resin"}));
  EXPECT_TRUE(fails(std::string(100'000, '['), {"nested"}));
  EXPECT_TRUE(fails(std::string(2'000'000, ' '), {"1 MB"}));
}

TEST(Exposure, IsSuggestedFromTheWorkingCurve) {
  const Settings settings = DefaultSettings();
  EXPECT_NEAR(170 * std::log(4 * BondingExposureS(settings) / 5), 50, 1e-9);
  EXPECT_DOUBLE_EQ(NormalExposureS(settings), 2.52);
  EXPECT_DOUBLE_EQ(BottomExposureS(settings), 15.12);
}

TEST(Exposure, StepsDownFromTheBottomLayers) {
  Settings settings = DefaultSettings();
  settings.process = {"dose", 50, 2, 2, 3, 10};
  EXPECT_EQ(ExposureSchedule(settings, 7), (std::vector<double>{10, 10, 8, 6, 4, 2, 2}));
  settings.process.bottom_layers = 0;
  EXPECT_EQ(ExposureSchedule(settings, 2), (std::vector<double>{2, 2}));
}

}  // namespace
}  // namespace vatplan
