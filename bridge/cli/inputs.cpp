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
  return input;
}

}  // namespace vatplan
