#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/formats/png.h"
#include "core/plan/pipeline.h"
#include "core/plan/section_picture.h"
#include "core/plan/sliced_job.h"

namespace vatplan {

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
  Plan plan = LoadJob(arguments.input, ReadFile(arguments.input, kMostInputBytes), execution);
  if (!plan.model.mesh && arguments.target.empty()) {
    plan.model = TargetOf(plan, Printable(FileName(arguments.input)));
    PrintNotes(plan.model.notes);
  }
  ApplyToJob(arguments, plan);
  NoteUnusedDose(named, plan.settings);
  if (!arguments.target.empty()) plan.model = LoadModel(arguments.target, plan.settings.printer);

  execution.BeginPart(1 - kReadingShare);
  const Report report = Simulate(plan, execution);
  if (report_file) report_file->Write(ReportFileText(arguments.report, plan, report));
  if (picture_file) picture_file->Write(WritePicturePng(SectionPicture(plan, arguments.picture)));
  run.Finish();
  if (report_file) report_file->Commit();
  if (picture_file) picture_file->Commit();

  PrintWarnings(report.warnings);
  fmt::print("{}", arguments.json ? ReportJsonText(report) : ReportText(report, plan.settings));
}

}  // namespace vatplan
