#include "core/plan/profiles.h"

#include <cmath>
#include <tuple>
#include <utility>
#include "core/base/embedded_file.h"
#include "core/base/lookup.h"
#include "core/plan/json.h"

namespace vatplan {

std::span<const EmbeddedFile> PrinterProfileFiles();
std::span<const EmbeddedFile> ResinProfileFiles();

namespace {

template <typename Profile>
struct ProfileKind {
  std::string_view format;
  int version;
  SettingGroup group;
  Profile Settings::*member;
};

constexpr ProfileKind<Printer> kPrinter = {"vatplan-printer", 4, SettingGroup::kPrinter,
                                           &Settings::printer};
constexpr ProfileKind<Resin> kResin = {"vatplan-resin", 4, SettingGroup::kResin, &Settings::resin};

Json ParseProfile(std::string_view bytes) {
  if (bytes.size() > kMostProfileBytes) Fail("a profile can be at most 1 MB.");
  return ParseJson(bytes);
}

template <typename Profile>
Profile Read(const ProfileKind<Profile>& kind, const Json& json) {
  CheckFormat(json, kind.format, kind.version);
  Settings settings;
  ReadSettings(kind.group, json, settings);
  Profile& profile = settings.*kind.member;
  profile.name = json.contains("name") ? TextMember(json, "name") : "unnamed";
  if (json.contains("source")) profile.source = TextMember(json, "source");
  return profile;
}

template <typename Profile>
std::string Text(const ProfileKind<Profile>& kind, const Profile& profile) {
  Json json = VersionedJson(kind.format, kind.version);
  json["name"] = profile.name;
  json["source"] = profile.source;
  Settings settings;
  settings.*kind.member = profile;
  const int version = WriteSettings(kind.group, settings, json);
  json["version"] = version;
  return JsonText(json);
}

template <typename Profile>
std::vector<Profile> ReadAll(const ProfileKind<Profile>& kind,
                             std::span<const EmbeddedFile> files) {
  std::vector<Profile> profiles;
  for (const EmbeddedFile& file : files) profiles.push_back(Read(kind, ParseProfile(file.bytes)));
  std::sort(profiles.begin(), profiles.end(), [](const Profile& a, const Profile& b) {
    return std::pair(!a.name.starts_with("generic"), a.name) <
           std::pair(!b.name.starts_with("generic"), b.name);
  });
  return profiles;
}

}  // namespace

Printer ReadPrinter(std::string_view bytes) { return Read(kPrinter, ParseProfile(bytes)); }
Resin ReadResin(std::string_view bytes) { return Read(kResin, ParseProfile(bytes)); }
std::string PrinterText(const Printer& printer) { return Text(kPrinter, printer); }
std::string ResinText(const Resin& resin) { return Text(kResin, resin); }

void ReadProfile(std::string_view bytes, Settings& settings) {
  const Json json = ParseProfile(bytes);
  if (json.contains("format") && json["format"] == Json(kResin.format)) {
    settings.resin = Read(kResin, json);
  } else {
    settings.printer = Read(kPrinter, json);
  }
}

std::span<const Printer> BuiltInPrinters() {
  static const std::vector<Printer> kPrinters = ReadAll(kPrinter, PrinterProfileFiles());
  return kPrinters;
}

std::span<const Resin> BuiltInResins() {
  static const std::vector<Resin> kResins = ReadAll(kResin, ResinProfileFiles());
  return kResins;
}

Settings DefaultSettings() {
  Settings settings;
  settings.printer.name = settings.resin.name = "generic";
  settings.printer.source =
      "A starting point, not a real printer: every figure is a round assumed value for a full-HD "
      "projector.";
  settings.resin.source =
      "A starting point, not a measured resin: assumed values for a pigmented resin at 405 nm.";
  return settings;
}

void AssumeUnknownLight(Settings& settings) {
  Printer& printer = settings.printer;
  const Settings unknown = StartingSettings();
  Printer like = unknown.printer;
  for (const Printer& known : BuiltInPrinters()) {
    // The first that fits, so that a generic panel is not taken for a real printer's.
    if (known.pixels != printer.pixels || known.process != printer.process ||
        std::abs(known.pitch_um[0] - printer.pitch_um[0]) > 0.1)
      continue;
    like = known;
    break;
  }
  const std::array<double, 2> pitch_um = std::exchange(like.pitch_um, printer.pitch_um);
  FollowPitch(pitch_um, like);
  const auto light = [](Printer& own) {
    return std::tie(own.irradiance_mw_cm2, own.irradiance_range, own.blur_um, own.blur_range,
                    own.gamma, own.gamma_range, own.usual_exposure_s, own.usual_bottom_exposure_s);
  };
  light(printer) = light(like);
  settings.resin = unknown.resin;
}

Settings StartingSettings() {
  Settings settings;
  settings.printer = FindByName(BuiltInPrinters(), "generic", "printer");
  settings.resin = FindByName(BuiltInResins(), "generic", "resin");
  return settings;
}

}  // namespace vatplan
