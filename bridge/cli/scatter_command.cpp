#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/plan/json.h"
#include "core/plan/profiles.h"
#include "core/scatter/scattered_light.h"

namespace vatplan {
namespace {

std::string ScatterJson(const ScatteredLight& light) {
  const SlurryOptics& optics = light.optics;
  Json json = VersionedJson("vatplan-scatter", 1);
  json.update({{"size_parameter", optics.size_parameter},
               {"q_sca", optics.q_sca},
               {"q_abs", optics.q_abs},
               {"g", optics.g},
               {"mean_free_path_um",
                optics.scattering_per_um > 0 ? Json(1 / optics.scattering_per_um) : Json()},
               {"photons", light.tally.photons},
               {"escaped", light.tally.EscapedShare()},
               {"mean_depth_um", light.tally.mean_depth_um},
               {"rms_radius_um", light.tally.rms_radius_um}});
  json["gaussian"] = {{"peak", light.gaussian.peak},
                      {"width_um", light.gaussian.width_um},
                      {"depth_um", light.gaussian.depth_um},
                      {"residual", light.gaussian.residual}};
  json["kernel"] = {{"gain", light.kernel.gain},
                    {"depth_um", light.kernel.depth_um},
                    {"core_um", light.kernel.core_um},
                    {"halo_um", light.kernel.halo_um},
                    {"halo_share", light.kernel.halo_share},
                    {"residual", light.kernel.residual}};
  return JsonText(json);
}

}  // namespace

void RunScatter(const Arguments& arguments) {
  RequireDistinct(arguments.report, {arguments.output, arguments.settings.resin});
  Settings settings = StartingSettings();
  ApplySettingArguments(arguments.settings, settings);
  Slurry slurry = arguments.slurry;
  if (std::isnan(slurry.dp_um))
    slurry.dp_um = arguments.settings.resin.empty() ? Slurry().dp_um : settings.resin.dp_um;
  std::optional<OutputFile> resin_file = OpenOptionalOutput(arguments.output);
  std::optional<OutputFile> table_file = OpenOptionalOutput(arguments.report);
  TerminalRun run(arguments.threads);
  run.execution().BeginStage("Tracing photons", 1);
  const ScatteredLight light = ScatterLight(slurry, run.execution());
  if (resin_file) {
    const std::string text = ResinText(Filled(settings.resin, light));
    Within("the filled resin", [&] { ReadResin(text); });
    resin_file->Write(text);
  }
  if (table_file) table_file->Write(IntensityCsv(light));
  run.Finish();
  if (resin_file) resin_file->Commit();
  if (table_file) table_file->Commit();
  PrintNotes(ScatterNotes(slurry));
  if (arguments.json) return fmt::print("{}", ScatterJson(light));
  for (const auto& [label, value] : DescribeLight(light)) fmt::print("{:<22}{}\n", label, value);
}

}  // namespace vatplan
