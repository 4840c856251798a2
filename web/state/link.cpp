#include "web/state/link.h"

#include <cmath>
#include <map>

#include "core/base/lookup.h"
#include "core/geometry/samples.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

constexpr int kLinkVersion = 3;
// In the order of their enumerations.
constexpr std::array<std::string_view, 5> kTabWords = {"plan", "calibrate", "scatter", "print",
                                                       "learn"};
constexpr std::array<std::string_view, 8> kViewWords = {"3d",      "mask",  "dose",   "cure",
                                                        "section", "blend", "column", "paths"};
constexpr std::array<std::string_view, 3> kSideWords = {"both", "plain", "corrected"};
constexpr std::array<std::string_view, 3> kShadingWords = {"mask", "dose", "cure"};
constexpr std::array<std::string_view, 2> kAxisWords = {"column", "row"};
constexpr std::array<std::string_view, 2> kThemeWords = {"dark", "projector"};

template <typename Profile>
const Profile& NearestBuiltIn(std::span<const Profile> built_in, const Profile& profile) {
  const auto same = std::find_if(built_in.begin(), built_in.end(),
                                 [&](const Profile& known) { return known.name == profile.name; });
  return same == built_in.end() ? built_in.front() : *same;
}

std::string NumberList(const std::vector<double>& numbers) {
  std::vector<std::string> parts;
  parts.reserve(numbers.size());
  for (const double number : numbers) parts.push_back(fmt::format("{:.7g}", number));
  return Join(parts, ",");
}

// Each key can be taken once.
class LinkPairs {
 public:
  explicit LinkPairs(std::string_view text) {
    for (const std::string_view pair : Split(text, "&")) {
      const size_t equals = pair.find('=');
      if (!pair.empty()) pairs_[pair.substr(0, equals)] = pair.substr(equals + 1);
    }
  }

  void Take(std::string_view key, const std::function<void(std::string_view)>& use) {
    const auto pair = pairs_.extract(key);
    if (pair) Within(key, [&] { use(pair.mapped()); });
  }

  template <typename Choice>
  void TakeWord(std::string_view key, std::span<const std::string_view> words, Choice& choice) {
    Take(key, [&](std::string_view word) {
      const auto found = std::find(words.begin(), words.end(), word);
      if (found == words.end()) Fail("\"{}\" is not one of its choices.", Printable(word, 40));
      choice = static_cast<Choice>(found - words.begin());
    });
  }

  // Empty if the key is absent.
  std::vector<double> TakeNumbers(std::string_view key, size_t count) {
    std::vector<double> numbers;
    Take(key, [&](std::string_view list) {
      for (const std::string_view word : Split(list, ","))
        numbers.push_back(ParseNumber(word).value_or(NAN));
      if (numbers.size() != count || !std::all_of(numbers.begin(), numbers.end(),
                                                  [](double n) { return std::abs(n) < 1e8; })) {
        Fail("expected {} number{}.", count, count == 1 ? "" : "s");
      }
    });
    return numbers;
  }

  void RequireNoMore() const {
    if (!pairs_.empty()) Fail("\"{}\" is not a known key.", Printable(pairs_.begin()->first, 40));
  }

 private:
  std::map<std::string_view, std::string_view> pairs_;
};

// A link holds what differs from the built-in profiles. For version 1, those were exact, and these.
void UseFiguresBeforeRanges(Settings& settings) {
  Printer& printer = settings.printer;
  if (printer.process == "layered") {
    const bool prusa = printer.name.starts_with("prusa");
    printer.blur_um = prusa ? 25 : std::max(20.0, std::round(printer.pitch_um[0] / 2));
    printer.irradiance_mw_cm2 = !prusa ? 4 : printer.name == "prusa-sl1" ? 1 : 3;
    printer.gamma = 1;
    printer.irradiance_range = printer.blur_range = printer.gamma_range = {};
    printer.usual_exposure_s = printer.usual_bottom_exposure_s = std::nullopt;
  }
  Resin& resin = settings.resin;
  if (resin.name == "generic") resin.dp_um = 170;
  if (resin.name == "generic-clear") resin.dp_um = 350;
  resin.retention = 1;
  resin.ec_range = resin.dp_range = resin.retention_range = {};
}

void TakeView(LinkPairs& pairs, Screen& screen) {
  const std::vector<double> at = pairs.TakeNumbers("at", 3);
  ViewState view;
  pairs.TakeWord("view", kViewWords, view.view);
  pairs.TakeWord("show", kSideWords, view.sides);
  pairs.TakeWord("on", kStrengthNames, view.strength);
  pairs.TakeWord("shading", kShadingWords, view.section_shading);
  pairs.TakeWord("cut", kAxisWords, view.section_axis);
  view.layer = -1;  // the result's own choice
  if (!at.empty()) {
    view.picked_px = {static_cast<int>(at[0]), static_cast<int>(at[1])};
    view.layer = std::max(0, static_cast<int>(at[2]));
  }
  if (const std::vector<double> zoom = pairs.TakeNumbers("zoom", 3); !zoom.empty()) {
    view.camera() = {{zoom[0], zoom[1]}, std::clamp(zoom[2], 1e-3, 1e4), false};
  }
  if (const std::vector<double> orbit = pairs.TakeNumbers("orbit", 3); !orbit.empty()) {
    view.orbit = {static_cast<float>(orbit[0]),
                  static_cast<float>(std::clamp(orbit[1], -1.55, 1.55)),
                  static_cast<float>(std::clamp(orbit[2], 0.02, 100.0))};
  }
  screen.awaited_view = view;
}

void TakeLesson(LinkPairs& pairs, Screen& screen) {
  for (const double number : pairs.TakeNumbers("lesson", 1)) {
    screen.lesson = std::clamp(static_cast<int>(number), 1, static_cast<int>(Lessons().size())) - 1;
  }
  const std::vector<LessonSlider>& sliders = Lessons()[screen.lesson].sliders;
  LessonInput& input = screen.lesson_inputs[screen.lesson];
  const std::vector<double> values = pairs.TakeNumbers("sliders", sliders.size());
  for (size_t i = 0; i < values.size(); ++i)
    input.values[i] = std::clamp(values[i], sliders[i].least, sliders[i].most);
  const std::vector<double> greys = pairs.TakeNumbers("greys", input.painting.pixels.size());
  for (size_t i = 0; i < greys.size(); ++i)
    input.painting.pixels[i] = static_cast<uint8_t>(std::clamp(greys[i], 0.0, 255.0));
}

}  // namespace

std::string SettingsLink(const Settings& settings) {
  Settings base;
  base.printer = NearestBuiltIn(BuiltInPrinters(), settings.printer);
  base.resin = NearestBuiltIn(BuiltInResins(), settings.resin);
  std::string text = fmt::format("v={}&printer={}&resin={}",
                                 settings.resin.shrinkage_percent == Vec3{} ? 2 : kLinkVersion,
                                 base.printer.name, base.resin.name);
  for (const SettingSpec& spec : SettingSpecs()) {
    const std::string value = FormatSetting(spec, settings);
    if (value == FormatSetting(spec, base)) continue;
    text += fmt::format("&{}={}", spec.key, value);
    // As the link's reader will, because one setting can move another.
    ParseSetting(spec, value, base);
  }
  return text;
}

std::string ScreenLink(const Screen& screen) {
  ViewState view = screen.awaited_view.value_or(screen.view);
  std::string text = fmt::format("tab={}&view={}", kTabWords[static_cast<int>(screen.tab)],
                                 kViewWords[static_cast<int>(view.view)]);
  if (view.layer >= 0)
    text += fmt::format("&at={},{},{}", view.picked_px[0], view.picked_px[1], view.layer);
  if (view.sides != Sides::kBoth)
    text += fmt::format("&show={}", kSideWords[static_cast<int>(view.sides)]);
  if (view.strength != Strength::kTypical)
    text += fmt::format("&on={}", kStrengthNames[static_cast<int>(view.strength)]);
  if (view.upright()) {
    text += fmt::format("&shading={}&cut={}", kShadingWords[static_cast<int>(view.section_shading)],
                        kAxisWords[view.section_axis]);
  }
  if (const PlaneCamera& camera = view.camera(); !camera.fits_part) {
    text += "&zoom=" + NumberList({camera.centre_um[0], camera.centre_um[1], camera.um_per_dot});
  }
  if (view.orbit != OrbitCamera())
    text += "&orbit=" + NumberList({view.orbit.yaw, view.orbit.pitch, view.orbit.distance});
  if (screen.for_projector) text += "&theme=projector";
  if (screen.tab != Tab::kLearn) return text;
  const LessonInput& input = screen.lesson_inputs[screen.lesson];
  text += fmt::format("&lesson={}&sliders={}", screen.lesson + 1, NumberList(input.values));
  const std::vector<uint8_t>& greys = input.painting.pixels;
  if (greys != Lessons()[screen.lesson].painting.pixels)
    text += "&greys=" + NumberList({greys.begin(), greys.end()});
  return text;
}

Link ParseLink(std::string_view text) {
  LinkPairs pairs(text);
  bool is_first_version = false;
  for (const double version : pairs.TakeNumbers("v", 1)) {
    is_first_version = version == 1;
    if (version > kLinkVersion)
      Fail("it is from a later Vatplan. Reload the page to update this one.");
  }
  Link link = {"", StartingSettings(), {}};
  Settings& settings = link.settings;
  pairs.Take("sample", [&](std::string_view name) { link.sample = FindSample(name).name; });
  pairs.Take("printer", [&](std::string_view name) {
    settings.printer = FindByName(BuiltInPrinters(), name, "printer");
  });
  pairs.Take("resin", [&](std::string_view name) {
    settings.resin = FindByName(BuiltInResins(), name, "resin");
  });
  if (is_first_version) UseFiguresBeforeRanges(settings);
  for (const SettingSpec& spec : SettingSpecs()) {
    pairs.Take(spec.key, [&](std::string_view value) { ParseSetting(spec, value, settings); });
  }
  CheckSettings(settings);
  pairs.TakeWord("tab", kTabWords, link.screen.tab);
  pairs.TakeWord("theme", kThemeWords, link.screen.for_projector);
  TakeView(pairs, link.screen);
  TakeLesson(pairs, link.screen);
  pairs.RequireNoMore();
  return link;
}

}  // namespace vatplan
