#include "web/state/calibration_session.h"

#include <ctime>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/panel_maps.h"

namespace vatplan {

CalibrationSession::CalibrationSession(Session& session, PrintSession& printer)
    : session_(session),
      printer_(printer),
      task_([&session](const std::string& message) { session.ShowError(message); }),
      step_(CalibrationSteps().data()) {}

void CalibrationSession::ChooseStep(const CalibrationStep& step) {
  step_ = &step;
  input_.options.clear();
  Clear();
}

void CalibrationSession::Clear() {
  task_.Cancel();
  StopMeasuring();
  session_.DismissError();
  input_.files.clear();
  fit_.reset();
}

void CalibrationSession::Add(browser::OpenedFile file) {
  if (!file.problem.empty()) return session_.ShowError(Printable(file.name) + ": " + file.problem);
  const bool photos = step_->fit == FitSpots;
  const bool checks = step_->fit == FitWorkingCurve && fit_ && input_.files.size() == 1;
  std::erase_if(input_.files,
                [&](const NamedFile& old) { return old.name == file.name || !(photos || checks); });
  input_.files.push_back({std::move(file.name), std::move(file.bytes)});
  fit_.reset();
  if (!photos) StartFit();
}

void CalibrationSession::StartFit() {
  session_.DismissError();
  fit_.reset();
  applied_ = false;
  input_.settings = session_.settings();
  task_.Start(
      [this, step = step_, input = input_](Execution& execution) -> BackgroundTask::Completion {
        const auto fit =
            std::make_shared<Fit>(Fit{Calibrate(*step, input, execution), input.settings, {}});
        const Printer& printer = fit->calibration.settings.printer;
        if (printer.library.varies() && (step->fit == FitSpots || step->fit == FitEnergy))
          fit->picture = LibraryPicture(printer);
        return [this, fit] { fit_ = fit; };
      });
}

void CalibrationSession::Apply() {
  Settings& settings = session_.settings();
  if (settings.printer != fit_->from.printer || settings.resin != fit_->from.resin) {
    return session_.ShowError("The profiles have changed since this fit. Press Fit again.");
  }
  settings.printer = fit_->calibration.settings.printer;
  settings.resin = fit_->calibration.settings.resin;
  applied_ = true;
}

void CalibrationSession::MakeTestPrint() {
  session_.DismissError();
  task_.Start([step = step_, given = session_.settings(),
               now = std::time(nullptr)](Execution& execution) -> BackgroundTask::Completion {
    Settings settings = given;
    CheckSettings(settings);
    // A bare stack of pictures would lose the exposure.
    const JobFormat& format = settings.printer.file_format == "zip"
                                  ? FindJobFormat("vatplan")
                                  : OwnJobFormat(settings.printer);
    FitProcess(format, settings.process);
    const TestPrint print = step->print(settings, execution);
    std::string bytes;
    WriteJob(
        print.plan, format, now, [&](std::string_view more) { bytes += more; }, execution);
    return [step, &format, bytes, form = print.form_csv] {
      browser::Download(fmt::format("{}.{}", step->name, format.ending()), bytes);
      browser::Download(fmt::format("{}.csv", step->name), form);
    };
  });
}

void CalibrationSession::Measure() {
  // A real microscope's ruler is photographed by hand.
  std::erase_if(input_.files, [](const NamedFile& file) {
    return Lowercase(file.name).find("ruler") == std::string::npos;
  });
  fit_.reset();
  session_.DismissError();
  BenchSetup setup = {false, printer_.status() && printer_.status()->is_virtual};
  for (const MachineForm::Field& field : printer_.form().fields)
    setup.staged |= field.key == "moved_by" && field.saved_text == "stage";
  try {
    CheckSettings(session_.settings());
    script_ = ScriptFor(step_->name, session_.settings().printer, setup);
  } catch (const Error& error) {
    return session_.ShowError(error.what());
  }
  answers_.clear();
  AskNext();
}

double CalibrationSession::progress() const {
  return script_
             ? static_cast<double>(answers_.size()) / static_cast<double>(script_->actions.size())
             : 0;
}

std::string CalibrationSession::prompt() const {
  return script_ ? script_->actions[answers_.size()].prompt : "";
}

void CalibrationSession::AskNext() {
  if (!script_ || !prompt().empty()) return;
  const BenchScript::Action& action = script_->actions[answers_.size()];
  printer_.link().Ask(action.method, action.path, action.body,
                      [this, run = run_](const std::string& bytes, const std::string& problem) {
                        if (run != run_) return;
                        if (problem.empty()) return Continue(bytes);
                        changed_ = true;
                        StopMeasuring();
                        session_.ShowError(problem);
                      });
}

void CalibrationSession::Continue(const std::string& answer) {
  if (!script_) return;
  answers_.push_back(answer);
  // Drawing each answer would slow the next down.
  changed_ |=
      answers_.size() % 8 == 0 || answers_.size() == script_->actions.size() || !prompt().empty();
  if (answers_.size() < script_->actions.size()) return AskNext();
  const BenchScript script = std::move(*script_);
  StopMeasuring();
  try {
    for (NamedFile& file : script.collect(answers_)) input_.files.push_back(std::move(file));
    for (const auto& [flag, value] : script.options) input_.options[flag] = value;
    StartFit();
  } catch (const Error& error) {
    session_.ShowError(error.what());
  }
}

bool CalibrationSession::Poll() {
  const bool fitted = task_.Poll();
  return std::exchange(changed_, false) || fitted;
}

}  // namespace vatplan
