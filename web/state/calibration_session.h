#pragma once

#include "core/calibrate/bench.h"
#include "web/state/print_session.h"

namespace vatplan {

// One calibration step's readings and fit, and the bridge's measurement of them. It lives on the
// main thread. Failures go to the session's banner.
class CalibrationSession {
 public:
  struct Fit {
    Calibration calibration;
    Settings from;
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

  Session& session_;
  PrintSession& printer_;
  BackgroundTask task_;
  const CalibrationStep* step_;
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
