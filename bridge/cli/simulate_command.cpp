#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/section_picture.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/formats/png.h"
#include "core/plan/exposure.h"
#include "core/plan/pipeline.h"

namespace vatplan {
namespace {

// The masks stay as they are. So do the exposures, unless the command line changes them.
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
  ApplySettingArguments(arguments.settings, plan.settings);
  if (stored.printer.laser() != plan.settings.printer.laser()) {
    Fail("{}: a {} job cannot be scored as a {} one. Choose its own printer.",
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

}  // namespace

void RunSimulate(const Arguments& arguments) {
  constexpr double kReadingShare = 0.3;
  const SettingArguments& named = arguments.settings;
  RequireDistinct(arguments.report,
                  {arguments.input, arguments.target, named.printer, named.resin});
  RequireDistinct(arguments.picture.path, {arguments.input, arguments.target, arguments.report});
  TerminalRun run(arguments.threads);
  Execution& execution = run.execution();
  std::optional<OutputFile> report_file = OpenOptionalOutput(arguments.report);
  std::optional<OutputFile> picture_file = OpenOptionalOutput(arguments.picture.path);

  execution.BeginPart(kReadingShare);
  Plan plan = ReadJob(arguments.input, ReadFile(arguments.input, kMostInputBytes), execution);
  if (!arguments.target.empty()) plan.model = LoadModel(arguments.target);
  if (!plan.model.mesh) {
    Fail("{}: this job holds no model to score it against. Name its STL file with --target.",
         Printable(arguments.input));
  }
  ApplyToJob(arguments, plan);

  execution.BeginPart(1 - kReadingShare);
  const Report report = Simulate(plan, execution);
  if (report_file) report_file->Write(ReportJsonText(report));
  if (picture_file) picture_file->Write(WritePicturePng(SectionPicture(plan, arguments.picture)));
  run.Finish();
  if (report_file) report_file->Commit();
  if (picture_file) picture_file->Commit();

  PrintWarnings(report.warnings);
  fmt::print("{}", arguments.json ? ReportJsonText(report) : ReportText(report, plan.settings));
}

}  // namespace vatplan
