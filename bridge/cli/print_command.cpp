#include <chrono>
#include <cstdio>

#include "bridge/cli/commands.h"
#include "bridge/cli/inputs.h"
#include "bridge/cli/printer_setup.h"
#include "bridge/system/files.h"
#include "bridge/system/terminal.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

void BeginJob(const Arguments& arguments, PrinterSetup& printer) {
  PrintController& controller = printer.controller();
  const std::string& path = arguments.input;
  const std::string bytes = path.empty() ? "" : ReadFile(path, kMostInputBytes);
  const std::optional<JobProgress> earlier = controller.status().job;
  if (!printer.folder().problem().empty()) Fail("{}", printer.folder().problem());
  if (arguments.resume) {
    if (earlier && !path.empty() && bytes != ReadFile(printer.folder().plan(), kMostInputBytes)) {
      Fail("{}: the interrupted job is of another plan. Leave the name out to resume that one.",
           Printable(path));
    }
    return controller.Recover({arguments.resume_height_mm, arguments.resume_layer});
  }
  if (earlier && !arguments.restart) {
    Fail(
        "a job was interrupted after {} layers: {} Go on with --resume, or clear the platform and "
        "use --restart.",
        earlier->layers_done, earlier->cause);
  }
  if (earlier) controller.Abort();
  controller.LoadPlan(path, [&](const ByteSink& sink) { sink(bytes); });
  controller.Start();
}

// Takes the operator's keys from standard input, and waits a moment for them.
class Keyboard {
 public:
  void Serve(PrintController& controller) {
    const std::optional<char> key = keys_.Next();
    if (key != '\n') {
      if (key && line_.size() < 2) line_ += *key;
      return;
    }
    const std::string line = std::exchange(line_, {});
    try {
      if (line == "p") controller.Pause();
      if (line == "r") controller.Resume();
      if (line == "a") controller.Abort();
      if (line == "s") controller.Stop();
    } catch (const Conflict& conflict) {
      std::fprintf(stderr, "%s\n", conflict.what());
    }
  }

 private:
  KeyReader keys_;
  std::string line_;
};

// A terminal that is slow or held up blocks only this thread, never the one that times the light.
void FollowJob(PrintController& controller) {
  const bool terminal = ErrorsGoToTerminal();
  if (InputIsTerminal())
    std::fputs("Type p (pause), r (resume), a (abort) or s (emergency stop), and Enter.\n", stderr);
  Keyboard keyboard;
  std::string shown;
  for (BridgeStatus status; (status = controller.status()).activity != "idle";
       keyboard.Serve(controller)) {
    const JobProgress job = status.job.value_or(JobProgress());
    const std::string line = fmt::format(
        "{} of {} layers done, about {} to go: {}", job.layers_done, status.plan.value().layers,
        FormatDuration(status.remaining_s), terminal ? status.step : job.state);
    if (line == std::exchange(shown, line)) continue;
    std::fprintf(stderr, terminal ? "\r\x1B[K%s " : "%s\n", line.c_str());
  }
  if (terminal) std::fputs("\r\x1B[K", stderr);
}

void PrintOutcome(const Arguments& arguments, PrinterSetup& printer) {
  const BridgeStatus status = printer.controller().status();
  const PlanSummary& plan = status.plan.value();
  const JobProgress& job = status.job.value();
  std::optional<double> cured_mm3;
  if (printer.virtual_printer()) cured_mm3 = printer.virtual_printer()->ReadVat()->cured_mm3;
  if (arguments.json) {
    return fmt::print("{}", JsonText({{"state", job.state},
                                      {"layers_done", job.layers_done},
                                      {"layers", plan.layers},
                                      {"cause", job.cause},
                                      {"predicted_mm3", OrNull(plan.cured_mm3)},
                                      {"virtual_mm3", OrNull(cured_mm3)}}));
  }
  fmt::print("Job                   {}, {} of {} layers, on {}\n", job.state, job.layers_done,
             plan.layers, status.machine);
  if (plan.cured_mm3) fmt::print("Predicted             {:.3f} mm³\n", *plan.cured_mm3);
  if (cured_mm3) fmt::print("In the virtual vat    {:.3f} mm³\n", *cured_mm3);
}

}  // namespace

void RunPrint(const Arguments& arguments) {
  if (arguments.input.empty() && !arguments.resume)
    throw UsageError("name a plan, or use --resume");
  RequireDistinct(arguments.output, {arguments.input, arguments.printer.machine});
  PrinterSetup printer(arguments.printer, VirtualPrinter::kFastest);
  PrintController& controller = printer.controller();
  if (!arguments.printer.is_virtual && controller.machine().stage.port.empty()) {
    Fail(
        "no machine is set up. Name its file with --machine, set it up in the planner's Print tab, "
        "or rehearse with --virtual.");
  }
  std::optional<OutputFile> log_file = OpenOptionalOutput(arguments.output);
  OperateWhileRunning(controller, [&] {
    BeginJob(arguments, printer);
    FollowJob(controller);
  });

  if (log_file) {
    log_file->Write(controller.Log());
    log_file->Commit();
  }
  PrintOutcome(arguments, printer);
  const JobProgress job = controller.status().job.value();
  if (job.state == "finished") return;
  const std::string message =
      job.interrupted() ? job.cause + " To go on, use --resume." : "the job was aborted.";
  if (printer.signalled()) throw Interrupted(message);
  Fail("{}", message);
}

}  // namespace vatplan
