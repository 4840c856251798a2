#include "web/state/calibration_session.h"

#include <ctime>

#include "core/base/error.h"
#include "core/base/lookup.h"
#include "core/base/text.h"
#include "core/calibrate/panel_maps.h"
#include "core/dose/large_job.h"
#include "core/plan/pipeline.h"

namespace vatplan {

CalibrationSession::CalibrationSession(Session& session, PrintSession& printer)
    : session_(session),
      printer_(printer),
      task_([&session](const std::string& message) { session.ShowError(message); }),
      effect_task_([&session](const std::string& message) { session.ShowError(message); }),
      step_(&FindByName(CalibrationSteps(), "gauge", "step")) {}

void CalibrationSession::DropFit() {
  task_.Cancel();
  effect_task_.Cancel();
  fit_.reset();
  effect_.reset();
  applied_ = false;
}

void CalibrationSession::ChooseStep(const CalibrationStep& step) {
  step_ = &step;
  drafts_.step = step.name;
  input_ = {};
  StopMeasuring();
  session_.DismissError();
  DropFit();
}

void CalibrationSession::Clear() {
  drafts_.forms.erase(drafts_.step);
  form_from_.reset();
  if (step_->fit == FitPart) drafts_.part_readings.clear();
  input_.files.clear();
  StopMeasuring();
  session_.DismissError();
  DropFit();
}

const ReadingForm& CalibrationSession::form() {
  ReadingForm& own = drafts_.forms[drafts_.step];
  const Settings& settings = session_.valid_settings();
  if (form_from_ && form_from_->first == step_ && form_from_->second == settings) return own;
  form_from_ = {step_, settings};
  form_problem_.clear();
  try {
    if (!own.fixed) own.blank_csv = step_->form ? step_->form(settings) : "";
  } catch (const Error& error) {
    own.blank_csv.clear();
    form_problem_ = fmt::format("Not for these settings: {}", error.what());
  }
  return own;
}

void CalibrationSession::Type(const std::string& field, const std::string& text) {
  std::map<std::string, std::string>& typed = drafts_.forms[drafts_.step].typed;
  typed[field] = text;
  if (text.empty()) typed.erase(field);
  input_.files.clear();
  DropFit();
}

std::shared_ptr<const Plan> CalibrationSession::printed() const {
  const std::shared_ptr<const Plan>& plan = session_.printed();
  return plan && plan->model.mesh == session_.model().mesh && !plan->model.masks &&
                 plan->settings.printer.process == "layered"
             ? plan
             : nullptr;
}

std::vector<PartReading> CalibrationSession::part_readings() const {
  return drafts_.part == session_.model().name ? drafts_.part_readings : std::vector<PartReading>();
}

void CalibrationSession::AddPartReading(const PartReading& reading) {
  drafts_.part_readings = part_readings();
  drafts_.part = session_.model().name;
  if (drafts_.part_readings.size() == PartReading::kMost)
    return session_.ShowError(
        fmt::format("A fit takes {} readings. Use these first.", PartReading::kMost));
  drafts_.part_readings.push_back(reading);
  input_.files.clear();
  DropFit();
}

void CalibrationSession::RemovePartReading(int index) {
  drafts_.part_readings.erase(drafts_.part_readings.begin() + index);
  DropFit();
}

bool CalibrationSession::HasReadings() {
  if (step_->fit == FitPart) return printed() && (!files().empty() || !part_readings().empty());
  return !files().empty() || (!form().typed.empty() && !form().blank_csv.empty());
}

void CalibrationSession::Restore(std::string_view text) {
  try {
    if (!text.empty()) drafts_ = CalibrationDrafts::FromText(text);
    step_ = &FindByName(CalibrationSteps(), drafts_.step, "step");
    stored_ = text;
  } catch (const Error& error) {
    drafts_ = {};
    session_.ShowLastingError(
        fmt::format("Your last readings cannot be opened: {} They stay stored, and those of this "
                    "visit are not kept.",
                    error.what()));
  }
  form_from_.reset();
}

void CalibrationSession::Store() {
  if (std::string text = drafts_.Text(); stored_ && text != *stored_)
    browser::Post("store", "readings", *(stored_ = std::move(text)));
}

void CalibrationSession::Add(browser::OpenedFile file) {
  if (!file.problem.empty()) return session_.ShowError(Printable(file.name) + ": " + file.problem);
  const bool photos = step_->fit == FitSpots;
  const bool checks = step_->fit == FitWorkingCurve && fit_ && input_.files.size() == 1;
  std::erase_if(input_.files,
                [&](const NamedFile& old) { return old.name == file.name || !(photos || checks); });
  input_.files.push_back({std::move(file.name), std::move(file.bytes)});
  DropFit();
  if (!photos) StartFit();
}

CalibrationInput CalibrationSession::Input() {
  CalibrationInput input = input_;
  Settings& settings = input.settings = session_.settings();
  if (step_->fit == FitPart) {
    input.printed = printed();
    if (input.files.empty()) input.files = {{"Your readings", PartReadingsCsv(part_readings())}};
    // The plan brought its profiles as they were then. The saved ones may have learned more since.
    if (const auto* newer = session_.shelf().Find<Printer>(settings.printer.name))
      settings.printer = *newer;
    if (const auto* newer = session_.shelf().Find<Resin>(settings.resin.name))
      settings.resin = *newer;
  } else if (input.files.empty()) {
    input.files = {{"Your readings", form().Filled()}};
  }
  return input;
}

void CalibrationSession::StartFit() {
  session_.DismissError();
  DropFit();
  try {
    task_.Start([this, step = step_, input = Input(),
                 from = session_.settings()](Execution& execution) -> BackgroundTask::Completion {
      const auto fit =
          std::make_shared<Fit>(Fit{Calibrate(*step, input, execution), from, input.settings, {}});
      const Printer& printer = fit->calibration.settings.printer;
      if (printer.library.varies() && (step->fit == FitSpots || step->fit == FitEnergy))
        fit->picture = LibraryPicture(printer);
      return [this, fit] { TakeFit(fit); };
    });
  } catch (const Error& error) {
    session_.ShowError(error.what());
  }
}

void CalibrationSession::TakeFit(const std::shared_ptr<const Fit>& fit) {
  fit_ = fit;
  // A gauge's form that came as a file shows in the fields.
  if (step_->fit == FitGauge && !input_.files.empty()) {
    drafts_.forms[drafts_.step] = ReadingForm::FromCsv(fit->calibration.readings_csv);
    input_.files.clear();
  }
  const std::shared_ptr<const Comparison>& result = session_.result();
  if (!fit->calibration.checks.empty() && result && !IsLargeJob(result->design, result->cure_model))
    PredictEffect();
}

void CalibrationSession::PredictEffect() {
  const std::shared_ptr<const Comparison>& result = session_.result();
  std::optional<ErrorRange> known;
  if (result && result->chosen().settings == fit_->base)
    known = result->report(Comparison::kChosen).Error();
  effect_task_.Start([this, fit = fit_, model = session_.model(),
                      known](Execution& execution) -> BackgroundTask::Completion {
    const auto error_with = [&](const Settings& settings) {
      return MakeAnyPlan(model, settings, execution).report.value().Error();
    };
    return [this, effect = std::array{known ? *known : error_with(fit->base),
                                      error_with(fit->calibration.settings)}] { effect_ = effect; };
  });
}

void CalibrationSession::Apply() {
  Settings& settings = session_.settings();
  if (settings.printer != fit_->from.printer || settings.resin != fit_->from.resin) {
    return session_.ShowError("The profiles have changed since this fit. Press Fit again.");
  }
  // The form must keep the exposures that it was read at, whatever the new figures suggest.
  if (input_.files.empty() && step_->form) drafts_.forms[drafts_.step].fixed = true;
  if (step_->fit == FitPart) drafts_.part_readings.clear();
  settings.printer = fit_->calibration.settings.printer;
  settings.resin = fit_->calibration.settings.resin;
  if (step_->changes_printer) session_.shelf().KeepCalibrated(fit_->base.printer, settings);
  if (step_->changes_resin) session_.shelf().KeepCalibrated(fit_->base.resin, settings);
  applied_ = true;
}

void CalibrationSession::MakeTestPrint() {
  session_.DismissError();
  DropFit();
  task_.Start([this, step = step_, given = session_.settings(),
               now = std::time(nullptr)](Execution& execution) -> BackgroundTask::Completion {
    Settings settings = given;
    CheckSettings(settings);
    // A bare stack of pictures would lose the exposure.
    const JobFormat& format = settings.printer.file_format == "zip"
                                  ? FindJobFormat("vatplan")
                                  : OwnJobFormat(settings.printer);
    FitSettings(format, settings);
    const TestPrint print = step->print(settings, execution);
    std::string bytes;
    WriteJob(
        print.plan, format, now, [&](std::string_view more) { bytes += more; }, execution);
    return [this, step, &format, bytes, form = print.form_csv] {
      ReadingForm& own = drafts_.forms[std::string(step->name)];
      own.blank_csv = form;
      own.fixed = true;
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
  DropFit();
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
  const bool predicted = effect_task_.Poll();
  return std::exchange(changed_, false) || fitted || predicted;
}

}  // namespace vatplan
