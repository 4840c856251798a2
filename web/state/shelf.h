#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "core/plan/profiles.h"

namespace vatplan {

template <typename Profile>
Profile& ProfileIn(Settings& settings) {
  return std::get<Profile&>(std::tie(settings.printer, settings.resin));
}

template <typename Profile>
std::span<const Profile> BuiltIn() {
  return std::get<std::span<const Profile>>(std::tuple(BuiltInPrinters(), BuiltInResins()));
}

// The user's own printers and resins. `Profile` is Printer or Resin, and each action is on the one
// in the settings. A resin names the printer that it was calibrated on, and follows its new names.
class Shelf {
 public:
  template <typename Profile>
  const std::vector<Profile>& own() const {
    return std::get<std::vector<Profile>>(own_);
  }
  // Null if none of the user's own has this name.
  template <typename Profile>
  const Profile* Find(const std::string& name) const;

  // Under its own name this replaces the saved one. Both throw Error for a name that is taken.
  template <typename Profile>
  void Save(const std::string& name, Settings& settings);
  template <typename Profile>
  void Rename(const std::string& name, Settings& settings);
  // The settings then get the generic one.
  template <typename Profile>
  void Delete(Settings& settings);

  // Before another takes its place: saves a copy, unless it is saved already or only a built-in
  // one with some figures changed. Returns the copy's name, or nothing.
  template <typename Profile>
  std::string Rescue(Settings settings);
  // After it was read from a file.
  template <typename Profile>
  void Import(Settings& settings);
  // After a calibration that started from `base`. It replaces only a saved one that equals that.
  template <typename Profile>
  void KeepCalibrated(const Profile& base, Settings& settings);

  // For the browser's storage. Restore throws Error, and nothing is stored from then on.
  void Restore(std::string_view text);
  void Store();

 private:
  template <typename Profile>
  std::string FreeName(const std::string& like) const;
  template <typename Profile>
  void CheckName(const std::string& name, const std::string& old_name) const;
  template <typename Profile>
  void Put(const std::string& name, Settings& settings);

  std::tuple<std::vector<Printer>, std::vector<Resin>> own_;
  // The last imported printer's name in its file, and here. Its resin may come after it.
  std::array<std::string, 2> imported_;
  bool may_store_ = false;
  bool changed_ = false;
};

}  // namespace vatplan
