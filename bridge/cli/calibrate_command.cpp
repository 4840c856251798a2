#include <ctime>

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/printer_setup.h"
#include "bridge/cli/results.h"
#include "bridge/cli/terminal_run.h"
#include "bridge/http/api.h"
#include "bridge/system/files.h"
#include "bridge/system/terminal.h"
#include "core/base/lookup.h"
#include "core/calibrate/bench.h"
#include "core/calibrate/panel_maps.h"
#include "core/calibrate/result_json.h"
#include "core/formats/job_file.h"
#include "core/formats/png.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

void AwaitEnter(const std::string& prompt, const PrinterSetup& printer) {
  fmt::print(stderr, "{} Press Enter.\n", prompt);
  for (KeyReader keys; keys.Next() != '\n';) {
    if (printer.signalled()) throw Cancelled();
    if (keys.ended()) Fail("the input ended before the measurement did.");
  }
}

// Through the same routes as the planner.
void Measure(const Arguments& arguments, CalibrationInput& input) {
  PrinterSetup printer(arguments.printer, VirtualPrinter::kFastest);
  PrintController& controller = printer.controller();
  const BenchScript script = ScriptFor(arguments.calibrate.step, input.settings.printer,
                                       {controller.machine().sensor.moved_by == "stage",
                                        arguments.printer.is_virtual, arguments.calibrate.nodes});
  Pairing pairing({});
  const std::vector<Route> routes = ApiRoutes(controller, printer.virtual_printer(), pairing);
  std::vector<std::string> answers;
  OperateWhileRunning(controller, [&] {
    for (const BenchScript::Action& action : script.actions) {
      if (printer.signalled()) throw Cancelled();
      std::string& answer = answers.emplace_back();
      if (!action.prompt.empty()) AwaitEnter(action.prompt, printer);
      for (const Route& route : routes) {
        if (route.method != action.method || route.path != action.path) continue;
        answer = route.answer({"", [&](const ByteSink& sink) { sink(action.body); }}).body;
      }
    }
  });
  input.options.insert(script.options.begin(), script.options.end());
  for (NamedFile& file : script.collect(answers)) {
    if (!arguments.calibrate.keep.empty()) {
      OutputFile kept(arguments.calibrate.keep + "/" + file.name);
      kept.Write(file.bytes);
      kept.Commit();
    }
    input.files.push_back(std::move(file));
  }
}

void WriteTestPrint(const Arguments& arguments, const CalibrationStep& step, Settings settings) {
  const std::string& path = arguments.calibrate.print;
  if (!step.print) throw UsageError("--print is for gauge, working-curve and coupon");
  const std::string& probes_path = arguments.calibrate.probes;
  if (!probes_path.empty() && step.fit != FitGauge) throw UsageError("--probes is for gauge");
  RequireDistinct(probes_path, {path});
  const JobFormat& format = JobFormatOf(path);
  OutputFile file(path);
  std::optional<OutputFile> probes;
  if (!probes_path.empty()) probes.emplace(probes_path);
  TerminalRun run(arguments.threads);
  PrintNotes(FitSettings(format, settings));
  const TestPrint print = step.print(settings, run.execution());
  WriteJob(
      print.plan, format, std::time(nullptr), [&](std::string_view bytes) { file.Write(bytes); },
      run.execution());
  run.Finish();
  if (probes) probes->Write(print.probes_json);
  file.Commit();
  if (probes) probes->Commit();
  PrintNotes(std::array{std::string(step.guide), fmt::format("Each layer gets {:g} s.",
                                                             print.plan.stack.exposures_s.back())});
  fmt::print("{}", print.form_csv);
}

std::string CalibrationText(const Calibration& result) {
  std::string text;
  for (const Calibration::Finding& finding : result.findings) {
    text += fmt::format("{:<24}{}{}\n", finding.label, finding.Text(),
                        finding.before ? fmt::format("; before, {:.3g} to {:.3g}",
                                                     (*finding.before)[0], (*finding.before)[1])
                                       : "");
  }
  if (!result.checks.empty())
    text += fmt::format("\n{:<24}{:<12}{}\n", "Reading", "Measured", "Predicted");
  for (const Calibration::Check& check : result.checks) {
    text +=
        fmt::format("{:<24}{:<12}{}{}\n", check.name, check.reading, check.predicted,
                    check.slip_chance > Calibration::Check::kDoubted ? "  (measure again)" : "");
  }
  if (!result.checks.empty()) return text;
  text += fmt::format("\n{:>24}{:>28}{:>12}\n", result.x_label, result.y_label, "residual");
  for (const Calibration::Reading& reading : result.readings) {
    text += fmt::format("{:>24.4g}{:>28.4g}{:>12.2g}\n", reading.x, reading.measured,
                        reading.measured - reading.fitted);
  }
  return text;
}

}  // namespace

void RunCalibrate(const Arguments& arguments) {
  const CalibrateArguments& own = arguments.calibrate;
  const CalibrationStep& step = FindByName(CalibrationSteps(), own.step, "step");
  CalibrationInput input = {StartingSettings(), {}, own.options};
  std::span<const std::string> tables = own.files;
  if (step.fit == FitPart && own.print.empty()) {
    if (tables.size() != 2)
      throw UsageError(
          "part takes the .vatplan that was printed, and then the table of its readings");
    Execution reading(arguments.threads);
    input.printed =
        std::make_shared<Plan>(ReadJob(tables[0], ReadFile(tables[0], kMostInputBytes), reading));
    input.settings = input.printed->settings;
    tables = tables.subspan(1);
  }
  ApplySettingArguments(arguments.settings, input.settings);
  if (!own.print.empty()) return WriteTestPrint(arguments, step, input.settings);

  using Make = std::function<std::string(const Calibration&)>;
  const Make printer_text = [](const Calibration& result) {
    return PrinterText(result.settings.printer);
  };
  const Make resin_text = [](const Calibration& result) {
    return ResinText(result.settings.resin);
  };
  const std::array<std::pair<std::string, Make>, 6> outputs = {
      {{arguments.output, step.changes_printer ? printer_text : resin_text},
       {own.resin_output, resin_text},
       {own.share, [&](const Calibration& result) { return SharedResultJson(step, result); }},
       {own.details, [](const Calibration& result) { return result.details_csv; }},
       {arguments.picture.path,
        [](const Calibration& result) {
          return WritePicturePng(LibraryPicture(result.settings.printer));
        }},
       {own.flat_mask, [](const Calibration& result) {
          const Panel panel = PanelOf(result.settings.printer);
          return WriteMaskPng(FlatteningMask(result.settings.printer), panel.width, panel.height);
        }}}};
  if (step.changes_printer && step.changes_resin &&
      arguments.output.empty() != own.resin_output.empty()) {
    throw UsageError(
        "this step changes both profiles, so give -o for the printer and --resin-output for the "
        "resin");
  }
  std::vector<std::string> taken = own.files;
  std::array<std::unique_ptr<OutputFile>, outputs.size()> files;
  for (size_t i = 0; i < outputs.size(); ++i) {
    RequireDistinct(outputs[i].first, taken);
    if (!taken.emplace_back(outputs[i].first).empty())
      files[i] = std::make_unique<OutputFile>(outputs[i].first);
  }
  for (const std::string& path : tables)
    input.files.push_back({path, ReadFile(path, kMostPhotoBytes)});
  if (own.measure) Measure(arguments, input);

  TerminalRun run(arguments.threads);
  const Calibration result = Calibrate(step, input, run.execution());
  for (size_t i = 0; i < outputs.size(); ++i) {
    if (files[i]) files[i]->Write(outputs[i].second(result));
  }
  run.Finish();
  for (const std::unique_ptr<OutputFile>& file : files) {
    if (file) file->Commit();
  }
  PrintNotes(result.notes);
  if (!result.checks.empty() && arguments.output.empty())
    PrintNotes(std::array{std::string(
        "Nothing was saved. Add -o printer.json --resin-output resin.json to keep this.")});
  fmt::print("{}", arguments.json ? CalibrationJson(step, result) : CalibrationText(result));
}

}  // namespace vatplan
