#include "core/plan/profiles.h"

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

constexpr ProfileKind<Printer> kPrinter = {"vatplan-printer", 3, SettingGroup::kPrinter,
                                           &Settings::printer};
constexpr ProfileKind<Resin> kResin = {"vatplan-resin", 2, SettingGroup::kResin, &Settings::resin};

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
  settings.printer = FindByName(BuiltInPrinters(), "generic", "printer");
  settings.resin = FindByName(BuiltInResins(), "generic", "resin");
  return settings;
}

}  // namespace vatplan
