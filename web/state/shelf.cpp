#include "web/state/shelf.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/json.h"
#include "web/platform/browser.h"

namespace vatplan {
namespace {

constexpr std::string_view kShelfFormat = "vatplan-shelf";
constexpr int kShelfVersion = 1;
constexpr size_t kLongestName = 60;

template <typename Profiles>
auto Named(Profiles& profiles, const std::string& name) {
  const auto found = std::find_if(profiles.begin(), profiles.end(),
                                  [&](const auto& one) { return one.name == name; });
  return found == profiles.end() ? nullptr : &*found;
}

void FollowPrinter(const std::string& old_name, const std::string& name, Resin& resin) {
  for (std::string* printer : {&resin.timed_on, &resin.learned.printer}) {
    if (*printer == old_name) *printer = name;
  }
}

}  // namespace

template <typename Profile>
const Profile* Shelf::Find(const std::string& name) const {
  return Named(own<Profile>(), name);
}

template <typename Profile>
std::string Shelf::FreeName(const std::string& like) const {
  const std::span<const Profile> built_in = BuiltIn<Profile>();
  const std::string base = Named(built_in, like) ? "my " + like : like;
  std::string name = base;
  for (int number = 2; Find<Profile>(name); ++number) name = fmt::format("{} {}", base, number);
  return name;
}

template <typename Profile>
void Shelf::CheckName(const std::string& name, const std::string& old_name) const {
  const std::span<const Profile> built_in = BuiltIn<Profile>();
  if (name.empty() || name.size() > kLongestName || name != Printable(name))
    Fail("A name has 1 to {} letters.", kLongestName);
  if (Named(built_in, name) || (name != old_name && Find<Profile>(name)))
    Fail("The name \"{}\" is taken. Type another.", name);
}

template <typename Profile>
void Shelf::Put(const std::string& name, Settings& settings) {
  auto& profile = ProfileIn<Profile>(settings);
  if constexpr (std::is_same_v<Profile, Printer>) {
    // A saved resin stays with the saved printer that it names.
    Resin* saved = Named(std::get<std::vector<Resin>>(own_), settings.resin.name);
    if (saved && !Find<Printer>(profile.name)) FollowPrinter(profile.name, name, *saved);
    FollowPrinter(profile.name, name, settings.resin);
  }
  profile.name = name;
  auto& all = std::get<std::vector<Profile>>(own_);
  Profile* old = Named(all, name);
  (old ? *old : all.emplace_back()) = profile;
  changed_ = true;
}

template <typename Profile>
void Shelf::Save(const std::string& name, Settings& settings) {
  CheckName<Profile>(name, ProfileIn<Profile>(settings).name);
  CheckSettings(settings);
  Put<Profile>(name, settings);
}

template <typename Profile>
void Shelf::Rename(const std::string& name, Settings& settings) {
  const std::string old_name = ProfileIn<Profile>(settings).name;
  CheckName<Profile>(name, old_name);
  Named(std::get<std::vector<Profile>>(own_), old_name)->name = ProfileIn<Profile>(settings).name =
      name;
  changed_ = true;
  if (!std::is_same_v<Profile, Printer>) return;
  FollowPrinter(old_name, name, settings.resin);
  for (Resin& resin : std::get<std::vector<Resin>>(own_)) FollowPrinter(old_name, name, resin);
}

template <typename Profile>
void Shelf::Delete(Settings& settings) {
  auto& profile = ProfileIn<Profile>(settings);
  std::erase_if(std::get<std::vector<Profile>>(own_),
                [&](const Profile& one) { return one.name == profile.name; });
  Settings generic = StartingSettings();
  profile = ProfileIn<Profile>(generic);
  changed_ = true;
}

template <typename Profile>
std::string Shelf::Rescue(Settings settings) {
  const Profile profile = ProfileIn<Profile>(settings);
  const std::span<const Profile> built_in = BuiltIn<Profile>();
  const bool borrowed = Named(built_in, profile.name) || profile.name == "from the job";
  const auto same_figures = [&](Profile one) {
    one.name = profile.name;
    return one == profile;
  };
  if ((borrowed && !profile.source.starts_with("Calibrated")) ||
      std::any_of(own<Profile>().begin(), own<Profile>().end(), same_figures))
    return "";
  std::string name = FreeName<Profile>(profile.name);
  Put<Profile>(name, settings);
  return name;
}

template <typename Profile>
void Shelf::Import(Settings& settings) {
  const auto& profile = ProfileIn<Profile>(settings);
  if (std::is_same_v<Profile, Resin> && settings.printer.name == imported_[1])
    FollowPrinter(imported_[0], imported_[1], settings.resin);
  const std::span<const Profile> built_in = BuiltIn<Profile>();
  for (const Profile* known : {Find<Profile>(profile.name), Named(built_in, profile.name)}) {
    if (known && *known == profile) return;
  }
  const std::string name = FreeName<Profile>(profile.name);
  if (std::is_same_v<Profile, Printer>) imported_ = {profile.name, name};
  Put<Profile>(name, settings);
}

template <typename Profile>
void Shelf::KeepCalibrated(const Profile& base, Settings& settings) {
  const Profile* saved = Find<Profile>(base.name);
  Put<Profile>(saved && *saved == base ? base.name : FreeName<Profile>(base.name), settings);
}

void Shelf::Restore(std::string_view text) {
  if (!text.empty()) {
    const Json json = ParseJson(text);
    CheckFormat(json, kShelfFormat, kShelfVersion);
    for (const Json& one : Member(json, "printers", Json::value_t::array))
      std::get<0>(own_).push_back(ReadPrinter(one.dump()));
    for (const Json& one : Member(json, "resins", Json::value_t::array))
      std::get<1>(own_).push_back(ReadResin(one.dump()));
  }
  may_store_ = true;
}

void Shelf::Store() {
  if (!may_store_ || !std::exchange(changed_, false)) return;
  Json json = VersionedJson(kShelfFormat, kShelfVersion);
  json["printers"] = json["resins"] = Json::array();
  for (const Printer& printer : own<Printer>())
    json["printers"].push_back(ParseJson(PrinterText(printer)));
  for (const Resin& resin : own<Resin>()) json["resins"].push_back(ParseJson(ResinText(resin)));
  browser::Post("store", "shelf", JsonLine(json));
}

template const Printer* Shelf::Find<Printer>(const std::string&) const;
template const Resin* Shelf::Find<Resin>(const std::string&) const;
template void Shelf::Save<Printer>(const std::string&, Settings&);
template void Shelf::Save<Resin>(const std::string&, Settings&);
template void Shelf::Rename<Printer>(const std::string&, Settings&);
template void Shelf::Rename<Resin>(const std::string&, Settings&);
template void Shelf::Delete<Printer>(Settings&);
template void Shelf::Delete<Resin>(Settings&);
template std::string Shelf::Rescue<Printer>(Settings);
template std::string Shelf::Rescue<Resin>(Settings);
template void Shelf::Import<Printer>(Settings&);
template void Shelf::Import<Resin>(Settings&);
template void Shelf::KeepCalibrated<Printer>(const Printer&, Settings&);
template void Shelf::KeepCalibrated<Resin>(const Resin&, Settings&);

}  // namespace vatplan
