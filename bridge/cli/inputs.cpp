#include "bridge/cli/inputs.h"

#include <algorithm>
#include "bridge/cli/plate_arguments.h"
#include "bridge/cli/results.h"
#include "bridge/system/files.h"
#include "core/base/lookup.h"
#include "core/formats/job_file.h"
#include "core/plan/exposure.h"
#include "core/plan/profiles.h"
#include "core/plan/scenarios.h"
#include "core/plan/sliced_job.h"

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

Printer LoadPrinter(const std::string& name) {
  if (!IsJobFile(name, "")) return LoadProfile(name, BuiltInPrinters(), ReadPrinter, "printer");
  Execution execution;
  return LoadJob(name, ReadFile(name, kMostInputBytes), execution).settings.printer;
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

std::array<double, 2> PitchOf(const SettingArguments& arguments) {
  Settings settings = StartingSettings();
  if (!arguments.printer.empty()) settings.printer = LoadPrinter(arguments.printer);
  for (const auto& value : arguments.values) {
    if (value.first->key != "pitch_um") continue;
    ParseFlag(*value.first, value.second, settings);
    Within("Pixel pitch (--pitch-um)", [&] { CheckSetting(*value.first, settings); });
  }
  return settings.printer.pitch_um;
}

}  // namespace

void ParseFlag(const SettingSpec& spec, std::string_view text, Settings& settings) {
  try {
    ParseSetting(spec, text, settings);
  } catch (const Error& error) {
    throw UsageError(fmt::format("--{}: {}", spec.flag, error.what()));
  }
}

void NoteModel(const Model& model, const Placement& placement) {
  PrintNotes(model.notes);
  if (model.likely_scale != 1 && placement.scale == 1) PrintNotes(std::array{ScaleAdvice(model)});
}

void ApplySettingArguments(const SettingArguments& arguments, Settings& settings,
                           const JobOrigin* origin) {
  if (!arguments.printer.empty()) {
    settings.printer = LoadPrinter(arguments.printer);
    if (origin) settings.printer = PrinterForJob(*origin, settings.printer);
  }
  if (!arguments.resin.empty()) {
    settings.resin = LoadProfile(arguments.resin, BuiltInResins(), ReadResin, "resin");
  }
  // In the table's order, so that a typed range of blur does not follow a typed pitch.
  auto values = arguments.values;
  std::stable_sort(values.begin(), values.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  for (const auto& [spec, text] : values) ParseFlag(*spec, text, settings);
  for (const auto& [alias, value] : arguments.aliases) {
    alias->Set(value, settings);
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

void NoteUnusedDose(const SettingArguments& arguments, const Settings& settings) {
  for (const auto& [spec, text] : arguments.values) {
    if ((spec->key != "irradiance_mw_cm2" && spec->key != "ec_mj_cm2") || !DoseIsGuessed(settings))
      continue;
    PrintNotes(
        std::array{fmt::format("The irradiance and Ec together are too uncertain to give the dose, "
                               "so it follows from the exposure, "
                               "and not from --{}. Give both to change that.",
                               spec->flag)});
  }
}

void ApplyToJob(const Arguments& arguments, Plan& plan) {
  const std::vector<double>& exposures_s = plan.stack.exposures_s;
  const bool has_exposures = !exposures_s.empty();
  if (has_exposures) {
    // Suggestions follow the resin, but this job's exposures are already decided.
    Process& process = plan.settings.process;
    process.bottom_exposure_s = BottomExposureS(plan.settings);
    process.exposure_s = NormalExposureS(plan.settings);
  }
  const Settings stored = plan.settings;
  ApplySettingArguments(arguments.settings, plan.settings, plan.model.origin.get());
  if (stored.printer.laser() != plan.settings.printer.laser()) {
    Fail("{}: a {} job cannot be taken as a {} one. Choose its own printer.",
         Printable(arguments.input), stored.printer.process, plan.settings.printer.process);
  }
  if (stored.printer.laser()) {
    if (plan.settings.process == stored.process) return;
    Fail("{}: a laser job's paths fix its layers and exposures. Plan it again to change them.",
         Printable(arguments.input));
  }
  const Panel masks = PanelOf(stored.printer);
  const Panel panel = PanelOf(plan.settings.printer);
  if (panel.width != masks.width || panel.height != masks.height) {
    Fail("{}: its masks are {} x {} pixels, but the printer shows {} x {}. Choose its own printer.",
         Printable(arguments.input), masks.width, masks.height, panel.width, panel.height);
  }
  if (!has_exposures || plan.settings.process != stored.process) {
    plan.stack.exposures_s = ExposureSchedule(plan.settings, plan.stack.layer_count());
  }
}

void RequireDistinct(const std::string& output, const std::vector<std::string>& others) {
  for (const std::string& other : others) {
    if (!output.empty() && !other.empty() && RealPath(output) == RealPath(other)) {
      throw UsageError(Printable(output) + " is named twice, and would be overwritten");
    }
  }
}

Plan LoadJob(const std::string& path, std::string_view bytes, Execution& execution) {
  Plan plan = ReadJob(path, bytes, execution);
  if (!plan.model.mesh && plan.model.origin) AssumeUnknownLight(plan.settings);
  return plan;
}

Model LoadModel(const std::string& path, const Printer& printer) {
  return ReadModel(path, ReadFile(path, kMostInputBytes), printer.pitch_um);
}

PlanInput LoadPlanInput(const Arguments& arguments, Execution& execution) {
  const std::string& path = arguments.input;
  std::string bytes = ReadFile(path, kMostInputBytes);
  PlanInput input = {{}, StartingSettings()};
  if (IsJobFile(path, bytes)) {
    execution.BeginPart(0);
    const Plan plan = LoadJob(path, bytes, execution);
    bytes = std::string();
    bytes.shrink_to_fit();
    input = {plan.model.mesh ? plan.model : TargetOf(plan, Printable(FileName(path))),
             plan.settings};
  } else {
    // A picture's pixels are the printer's, and contours bring settings that flags may change.
    input.model = ReadModel(path, bytes, PitchOf(arguments.settings));
    SuitSettings(input.model, input.settings);
  }
  ApplySettingArguments(arguments.settings, input.settings, input.model.origin.get());
  NoteModel(input.model, input.settings.placement);
  NoteUnusedDose(arguments.settings, input.settings);
  FillPlate(arguments.plate, input);
  if (!arguments.settings.regions.empty()) input.model.regions.clear();
  for (const std::string& text : arguments.settings.regions)
    input.model.regions.push_back(LoadRegion(text));
  return input;
}

}  // namespace vatplan
