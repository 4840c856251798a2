#include "web/state/session.h"

#include <ctime>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/pipeline.h"
#include "core/plan/setting_table.h"
#include "core/scan/pattern.h"

namespace vatplan {

using Completion = BackgroundTask::Completion;

Session::Session() : task_([this](const std::string& message) { ShowError(message); }) {}

const Settings& Session::valid_settings() {
  if (settings_ == valid_settings_) return valid_settings_;
  try {
    CheckSettings(settings_);
    valid_settings_ = settings_;
  } catch (const Error&) {
    // The settings panel shows what is wrong.
  }
  return valid_settings_;
}

void Session::Start(std::string activity, BackgroundTask::Work work) {
  activity_ = std::move(activity);
  error_.clear();
  notes_.clear();
  task_.Start(std::move(work));
}

void Session::SetModel(const Model& model) {
  model_ = model;
  result_.reset();
  settings_.placement = {};
}

void Session::Open(browser::OpenedFile file) {
  const std::string name = Printable(file.name);
  if (!file.problem.empty()) return ShowError(name + ": " + file.problem);
  if (FileEnding(file.name) == "json") {
    try {
      Within(name, [&] { ReadProfile(file.bytes, settings_); });
      DismissError();
    } catch (const Error& error) {
      ShowError(error.what());
    }
    return;
  }
  const auto opened = std::make_shared<const browser::OpenedFile>(std::move(file));
  Start("Opening", [this, opened, name](Execution& execution) -> Completion {
    if (opened->is_region) {
      return [this, model = ReadModel(opened->name, opened->bytes)] {
        regions().push_back({model.name, model.mesh, {}, 2});
      };
    }
    if (!IsJobFile(opened->name, opened->bytes)) {
      return [this, model = ReadModel(opened->name, opened->bytes)] { SetModel(model); };
    }
    constexpr double kReadingShare = 0.2;
    execution.BeginPart(kReadingShare);
    Plan plan = ReadJob(opened->name, opened->bytes, execution);
    if (!plan.model.mesh) Fail("{}: this job holds masks but no model. Open the STL file.", name);
    execution.BeginPart(1 - kReadingShare);
    return [this, result = CompareWithPlain(std::move(plan), execution)] {
      SetModel(result->chosen().model);
      settings_ = result->chosen().settings;
      result_ = result;
    };
  });
}

void Session::OpenSample(const Sample& sample) {
  Start("Opening", [this, &sample](Execution& /*execution*/) -> Completion {
    Model model = {std::string(sample.name) + ".stl", std::make_shared<Mesh>(sample.make())};
    return [this, model = std::move(model)] {
      SetModel(model);
      StartPlanning();
    };
  });
}

void Session::StartPlanning() {
  std::vector<std::string> notes = FitProcess(OwnJobFormat(settings_.printer), settings_.process);
  Start("Planning",
        [this, model = model_, settings = settings_](Execution& execution) -> Completion {
          return [this, result = PlanAndCompare(model, settings, execution)] { result_ = result; };
        });
  notes_ = std::move(notes);
}

void Session::ComparePatterns() {
  Start("Comparing", [this, result = result_](Execution& execution) -> Completion {
    Settings settings = result->chosen().settings;
    std::vector<Report> reports;
    for (const ScanPattern& pattern : ScanPatterns()) {
      settings.process.pattern = pattern.name;
      execution.BeginPart(1 / static_cast<double>(ScanPatterns().size()));
      reports.push_back(MakeAnyPlan(result->chosen().model, settings, execution).report.value());
    }
    return [this, result, reports] {
      compared_ = result;
      pattern_reports_ = reports;
    };
  });
}

void Session::Export(const JobFormat& format) {
  const std::time_t now = std::time(nullptr);
  Start("Exporting", [this, result = result_, &format, now](Execution& execution) -> Completion {
    const Plan& plan = result->chosen();
    const auto bytes = std::make_shared<std::string>();
    WriteJob(
        plan, format, now, [&](std::string_view more) { bytes->append(more); }, execution);
    const std::string name = fmt::format("{}.{}", FileStem(plan.model.name), format.ending());
    return [this, name, bytes, notes = format.notes(plan)] {
      browser::Download(name, *bytes);
      notes_ = notes;
      notes_.insert(notes_.begin(), fmt::format("Downloaded {}.", name));
    };
  });
}

}  // namespace vatplan
