#include "bridge/cli/inputs.h"

#include "bridge/cli/results.h"
#include "bridge/system/files.h"
#include "core/base/lookup.h"
#include "core/formats/job_file.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

template <typename Profile>
Profile LoadProfile(const std::string& name, std::span<const Profile> built_in,
                    Profile (*read)(std::string_view), std::string_view kind) {
  for (const Profile& profile : built_in) {
    if (profile.name == name) return profile;
  }
  std::error_code ignored;
  if (!std::filesystem::exists(name, ignored)) {
    Fail("\"{}\" is neither a file nor a built-in {}. Those are {}.", Printable(name), kind,
         Join(NamesOf(built_in), ", "));
  }
  const std::string bytes = ReadFile(name, kMostProfileBytes);
  return Within(Printable(name), [&] { return read(bytes); });
}

DoseRegion LoadRegion(const std::string& text) {
  const size_t equals = text.rfind('=');
  const std::optional<double> dose =
      equals == std::string::npos ? std::nullopt : ParseNumber(text.substr(equals + 1));
  if (!dose)
    throw UsageError(
        fmt::format("--region: \"{}\" does not end in =DOSE, such as =2.5", Printable(text)));
  const std::string shape = text.substr(0, equals);
  const std::vector<std::string_view> numbers = Split(shape, ",");
  if (!ParseNumber(numbers[0])) {
    const Model model = LoadModel(shape);
    return {model.name, model.mesh, {}, *dose};
  }
  DoseRegion region = {"box", nullptr, {}, *dose};
  for (size_t i = 0; i < 6; ++i) {
    const std::optional<double> number =
        numbers.size() == 6 ? ParseNumber(Trim(numbers[i])) : std::nullopt;
    if (!number)
      throw UsageError(fmt::format("--region: a box is six numbers joined by commas, not \"{}\"",
                                   Printable(shape)));
    (i < 3 ? region.box.low : region.box.high)[i % 3] = *number;
  }
  return region;
}

}  // namespace

void ApplySettingArguments(const SettingArguments& arguments, Settings& settings) {
  if (!arguments.printer.empty()) {
    settings.printer = LoadProfile(arguments.printer, BuiltInPrinters(), ReadPrinter, "printer");
  }
  if (!arguments.resin.empty()) {
    settings.resin = LoadProfile(arguments.resin, BuiltInResins(), ReadResin, "resin");
  }
  for (const auto& [spec, text] : arguments.values) {
    try {
      ParseSetting(*spec, text, settings);
    } catch (const Error& error) {
      throw UsageError(fmt::format("--{}: {}", spec->flag, error.what()));
    }
  }
  for (const auto& [alias, value] : arguments.aliases)
    alias->stored(settings) = value / alias->factor(settings);
  CheckSettings(settings);
  for (const auto& [spec, text] : arguments.values) {
    // In continuous printing, the time for a layer stands in for the speed.
    const bool sets_speed = spec->key == "exposure_s" && settings.printer.continuous();
    if (spec->AppliesTo(settings.printer) || sets_speed) continue;
    PrintNotes(std::array{
        fmt::format("--{} has no effect on a {} job.", spec->flag, settings.printer.process)});
  }
}

void RequireDistinct(const std::string& output, const std::vector<std::string>& others) {
  for (const std::string& other : others) {
    if (!output.empty() && !other.empty() && RealPath(output) == RealPath(other)) {
      throw UsageError(Printable(output) + " is named twice, and would be overwritten");
    }
  }
}

Model LoadModel(const std::string& path) {
  return ReadModel(path, ReadFile(path, kMostInputBytes));
}

PlanInput LoadPlanInput(const Arguments& arguments, Execution& execution) {
  const std::string& path = arguments.input;
  const std::string bytes = ReadFile(path, kMostInputBytes);
  PlanInput input = {{}, DefaultSettings()};
  if (IsJobFile(path, bytes)) {
    execution.BeginPart(0);
    const Plan plan = ReadJob(path, bytes, execution);
    if (!plan.model.mesh) {
      Fail("{}: this job holds masks but no model. Plan from the STL file.", Printable(path));
    }
    input = {plan.model, plan.settings};
  } else {
    input.model = ReadModel(path, bytes);
  }
  ApplySettingArguments(arguments.settings, input.settings);
  if (!arguments.settings.regions.empty()) input.model.regions.clear();
  for (const std::string& text : arguments.settings.regions)
    input.model.regions.push_back(LoadRegion(text));
  return input;
}

}  // namespace vatplan
