#include <fmt/core.h>

#include <ctime>

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/pipeline.h"

namespace vatplan {

void RunPlan(const Arguments& arguments) {
  constexpr double kWritingShare = 0.1;
  const JobFormat& format =
      arguments.format.empty() ? JobFormatOf(arguments.output) : FindJobFormat(arguments.format);
  RequireDistinct(arguments.report, {arguments.input, arguments.output, arguments.settings.printer,
                                     arguments.settings.resin});
  TerminalRun run(arguments.threads);
  Execution& execution = run.execution();
  PlanInput input = LoadPlanInput(arguments, execution);
  auto& [model, settings] = input;
  Within(Printable(arguments.output), [&] { CheckHolds(format, input.settings.printer); });
  OutputFile job_file(arguments.output);
  std::optional<OutputFile> report_file = OpenOptionalOutput(arguments.report);

  const std::vector<std::string> notes = FitSettings(format, settings);
  execution.BeginPart(1 - kWritingShare);
  const Plan plan = MakePlan(model, settings, execution);
  const Report& report = plan.report.value();

  execution.BeginPart(kWritingShare);
  WriteJob(
      plan, format, std::time(nullptr), [&](std::string_view bytes) { job_file.Write(bytes); },
      execution);
  if (report_file) report_file->Write(ReportFileText(arguments.report, plan, report));
  run.Finish();
  job_file.Commit();
  if (report_file) report_file->Commit();

  PrintNotes(notes);
  PrintNotes(format.notes(plan));
  PrintWarnings(report.warnings);
  fmt::print("{}", arguments.json ? ReportJsonText(report) : ReportText(report, settings));
}

}  // namespace vatplan
