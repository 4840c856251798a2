#pragma once

#include "core/calibrate/bench.h"
#include "web/state/calibration_drafts.h"
#include "web/state/print_session.h"

namespace vatplan {

// One calibration step's readings and fit, and the bridge's measurement of them. It lives on the
// main thread. Failures go to the session's banner.
class CalibrationSession {
 public:
  struct Fit {
    Calibration calibration;
    // The session's settings at the time, and those that the fit started from.
    Settings from;
    Settings base;
    // Empty unless the panel has maps.
    Image<Rgb> picture;
  };

  CalibrationSession(Session& session, PrintSession& printer);

  const CalibrationStep& step() const { return *step_; }
  void ChooseStep(const CalibrationStep& step);
  std::map<std::string, double>& options() { return input_.options; }
  const std::vector<NamedFile>& files() const { return input_.files; }
  const std::shared_ptr<const Fit>& fit() const { return fit_; }
  bool applied() const { return applied_; }
  bool busy() const { return task_.busy() || (measuring() && prompt().empty()); }

  // The step's form. It has no table if the step has none, or none suits the settings.
  const ReadingForm& form();
  // Why none does.
  const std::string& form_problem() const { return form_problem_; }
  void Type(const std::string& field, const std::string& text);

  // The plan whose print can be measured, or null.
  std::shared_ptr<const Plan> printed() const;
  std::vector<PartReading> part_readings() const;
  void AddPartReading(const PartReading& reading);
  void RemovePartReading(int index);

  bool HasReadings();
  // The open part's predicted error, before the fit and after it.
  const std::optional<std::array<ErrorRange, 2>>& effect() const { return effect_; }
  bool predicting() const { return effect_task_.busy(); }
  void PredictEffect();

  // For the browser's storage.
  void Restore(std::string_view text);
  void Store();

  // A table is fitted at once; photos wait for Fit.
  void Add(browser::OpenedFile file);
  void Clear();
  void StartFit();
  // Gives the session's profiles what was found.
  void Apply();
  // Downloads the job and its form.
  void MakeTestPrint();

  void Measure();
  bool measuring() const { return script_.has_value(); }
  double progress() const;
  // What the user must do before Continue, or nothing.
  std::string prompt() const;
  void Continue(const std::string& answer = "");
  void StopMeasuring() {
    script_.reset();
    ++run_;
  }

  // Returns whether there is something new to draw.
  bool Poll();

 private:
  void AskNext();
  void DropFit();
  // The files, or else what was typed or picked. Throws Error.
  CalibrationInput Input();
  void TakeFit(const std::shared_ptr<const Fit>& fit);

  Session& session_;
  PrintSession& printer_;
  BackgroundTask task_;
  BackgroundTask effect_task_;
  const CalibrationStep* step_;
  CalibrationDrafts drafts_;
  // What storage has. Without it, storage is left as it is.
  std::optional<std::string> stored_;
  // The step and the settings that the form in hand was made from.
  std::optional<std::pair<const CalibrationStep*, Settings>> form_from_;
  std::string form_problem_;
  std::optional<std::array<ErrorRange, 2>> effect_;
  CalibrationInput input_;
  std::shared_ptr<const Fit> fit_;
  bool applied_ = false;
  std::optional<BenchScript> script_;
  std::vector<std::string> answers_;
  // Answers to an earlier measurement are dropped.
  int run_ = 0;
  bool changed_ = false;
};

}  // namespace vatplan
