#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/system/files.h"
#include "core/base/lookup.h"
#include "core/formats/png.h"
#include "core/masks/method.h"
#include "core/plan/pipeline.h"
#include "core/plan/section_picture.h"
#include "core/scan/pattern.h"

namespace vatplan {

void RunCompare(const Arguments& arguments) {
  RequireDistinct(arguments.picture.path, {arguments.input});
  TerminalRun run(arguments.threads);
  Execution& execution = run.execution();
  auto [model, settings] = LoadPlanInput(arguments, execution);
  std::optional<OutputFile> picture_file = OpenOptionalOutput(arguments.picture.path);

  const bool laser = settings.printer.laser();
  std::vector<std::string> methods = arguments.methods;
  if (methods.empty()) methods = laser ? NamesOf(ScanPatterns()) : NamesOf(MaskMethods());
  const auto cost = [&](const std::string& method) {
    return laser ? 1 : FindMaskMethod(method).PlanCost();
  };
  double total_cost = 0;
  for (const std::string& method : methods) total_cost += cost(method);
  std::vector<Report> reports;
  std::vector<Image<Rgb>> pictures;
  for (const std::string& method : methods) {
    (laser ? settings.process.pattern : settings.process.method) = method;
    execution.BeginPart(cost(method) / total_cost);
    const Plan plan = MakeAnyPlan(model, settings, execution);
    reports.push_back(plan.report.value());
    if (picture_file) pictures.push_back(SectionPicture(plan, arguments.picture));
  }
  if (picture_file) picture_file->Write(WritePicturePng(SideBySide(pictures)));
  run.Finish();
  if (picture_file) picture_file->Commit();

  std::vector<std::string> warnings;
  for (const Report& report : reports) {
    for (const std::string& warning : report.warnings) {
      if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end())
        warnings.push_back(warning);
    }
  }
  PrintWarnings(warnings);
  fmt::print("{}", arguments.json ? ComparisonJsonText(reports) : ComparisonText(reports));
}

}  // namespace vatplan
