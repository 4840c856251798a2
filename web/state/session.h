#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "core/formats/job_file.h"
#include "core/geometry/samples.h"
#include "core/plan/profiles.h"
#include "web/platform/browser.h"
#include "web/state/background_task.h"
#include "web/state/comparison.h"
#include "web/state/shelf.h"

namespace vatplan {

// What undoing and storage bring back.
struct Work {
  Model model;
  Settings settings;
  std::string sample;  // the model's name among the samples, if it is one
};

Model SampleModel(const Sample& sample);

// The user's work, and the actions on it. It lives on the main thread. An action that fails or is
// cancelled leaves the model and the result as they were.
class Session {
 public:
  Session();

  Settings& settings() { return settings_; }
  // The settings as they last were with every value in range.
  const Settings& valid_settings();
  const Model& model() const { return model_; }
  const std::shared_ptr<const Comparison>& result() const { return result_; }
  std::vector<DoseRegion>& regions() { return model_.regions; }
  bool ResultIsStale() const {
    return result_ && (result_->chosen().settings != settings_ ||
                       result_->chosen().model.regions != model_.regions);
  }
  // Of the result's part, for every laser pattern. Empty until ComparePatterns has run.
  std::span<const Report> pattern_reports() const {
    return compared_.lock() == result_ ? pattern_reports_ : std::span<const Report>();
  }
  const BackgroundTask& task() const { return task_; }
  // What the task in hand is doing, such as "Planning".
  const std::string& activity() const { return activity_; }
  const std::string& error() const { return error_; }
  // About the last action that succeeded.
  const std::vector<std::string>& notes() const { return notes_; }

  const std::string& sample() const { return sample_; }
  Work work() { return {model_, valid_settings(), sample_}; }
  bool Holds(const Work& work) {
    return work.model.mesh == model_.mesh && work.model.regions == model_.regions &&
           work.settings == valid_settings();
  }
  // The result stays if it is of the same model.
  void SetWork(const Work& work);
  // Makes it off the main thread, and then perhaps plans it.
  void OpenWork(std::function<Work(Execution&)> make, bool plan);

  bool opening() const { return task_.busy() && activity_ == "Opening"; }
  int& picked_part() { return picked_part_; }

  // A model, a job or a profile.
  void Open(browser::OpenedFile file);
  // One part becomes a plain model again.
  void SetParts(std::vector<Part> parts);
  // A job keeps its own panel and motion.
  void SetPrinter(const Printer& printer);
  void SetResin(const Resin& resin);
  Shelf& shelf() { return shelf_; }
  // The plan of this model that was last opened from a file or exported, or null.
  const std::shared_ptr<const Plan>& printed() const { return printed_; }
  // Asks the views to show this, which they take once.
  void Show(const Finding& finding) { to_show_ = finding; }
  std::optional<Finding> TakeFindingToShow() { return std::exchange(to_show_, std::nullopt); }
  // Opens it and plans it.
  void OpenSample(const Sample& sample);
  void StartPlanning();
  void ComparePatterns();
  void Export(const JobFormat& format);
  void Cancel() { task_.Cancel(); }
  void ShowError(const std::string& message) { error_ = message; }
  void ExportReport();
  // One that the planning which follows an opening does not clear.
  void ShowLastingError(const std::string& message) { error_ = lasting_error_ = message; }
  void DismissError() { error_ = lasting_error_ = ""; }

  // Returns whether a task has just ended.
  bool Poll() { return task_.Poll(); }

 private:
  void Start(std::string activity, BackgroundTask::Work work);
  void SetModel(const Model& model);
  // Before the profile in hand is replaced.
  template <typename Profile>
  void Rescue();
  void ImportProfile(std::string_view bytes);
  BackgroundTask::Completion OpenJob(browser::OpenedFile& file, const Settings& user,
                                     Execution& execution);

  Settings settings_ = StartingSettings();
  Settings valid_settings_ = settings_;
  Shelf shelf_;
  Model model_;
  std::shared_ptr<const Plan> printed_;
  std::string sample_;
  int picked_part_ = 0;
  std::optional<Finding> to_show_;
  std::shared_ptr<const Comparison> result_;
  std::weak_ptr<const Comparison> compared_;
  std::vector<Report> pattern_reports_;
  BackgroundTask task_;
  std::string activity_;
  std::string error_;
  std::string lasting_error_;
  std::vector<std::string> notes_;
};

}  // namespace vatplan
