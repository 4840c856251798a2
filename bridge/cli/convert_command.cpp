#include <ctime>

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/sliced_job.h"

namespace vatplan {

void RunConvert(const Arguments& arguments) {
  const JobFormat& format = JobFormatOf(arguments.output);
  TerminalRun run(arguments.threads);
  Execution& execution = run.execution();
  OutputFile file(arguments.output);
  execution.BeginPart(0.5);
  Plan plan = LoadJob(arguments.input, ReadFile(arguments.input, kMostInputBytes), execution);
  const std::string name = Printable(FileName(arguments.input));
  if (!plan.model.mesh) {
    if (plan.model.origin && !plan.model.origin->has_pitch && format.name != "zip") {
      PrintNotes(
          std::array{std::string("What a stack of PNGs does not say comes from --printer and the "
                                 "flags, or their defaults.")});
    }
    plan.model.name = name;
    if (format.name == "vatplan") plan.model = TargetOf(plan, name);
  }
  ApplyToJob(arguments, plan);
  WriteJob(
      plan, format, std::time(nullptr), [&](std::string_view bytes) { file.Write(bytes); },
      execution);
  run.Finish();
  file.Commit();
  PrintNotes(format.notes(plan));
}

}  // namespace vatplan
