#include "web/state/session.h"

#include <ctime>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/html_report.h"
#include "core/plan/pipeline.h"
#include "core/plan/setting_table.h"
#include "core/plan/sliced_job.h"
#include "core/scan/pattern.h"
#include "web/state/plate_editor.h"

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
  error_ = lasting_error_;
  notes_.clear();
  task_.Start(std::move(work));
}

void Session::SetModel(const Model& model) {
  model_ = model;
  sample_.clear();
  result_.reset();
  printed_.reset();
  settings_.placement = {};
  picked_part_ = 0;
  notes_ = model.notes;
  if (model.mending != Mending()) notes_.push_back(DescribeMending(model.mending));
}

void Session::SetParts(std::vector<Part> parts) {
  const int picked = parts.size() > std::max<size_t>(1, model_.parts.size())
                         ? static_cast<int>(parts.size()) - 1
                         : std::min(picked_part_, static_cast<int>(parts.size()) - 1);
  const Placement placement = parts.size() == 1 ? parts[0].placement : Placement();
  const Model model =
      parts.size() == 1 ? Model{parts[0].name, parts[0].mesh} : PlateOf(std::move(parts));
  const bool same = model.mesh == model_.mesh;
  Work work = {same ? model_ : model, settings_, same ? sample_ : ""};
  work.settings.placement = placement;
  SetWork(work);
  result_.reset();
  picked_part_ = picked;
}

template <typename Profile>
void Session::Rescue() {
  const Settings& settings = valid_settings();
  // A saved printer that only took a job's panel and motion is no new one.
  const Printer* saved = shelf_.Find<Printer>(settings.printer.name);
  if (std::is_same_v<Profile, Printer> && saved && model_.origin &&
      PrinterForJob(*model_.origin, *saved) == settings.printer)
    return;
  const std::string name = shelf_.Rescue<Profile>(settings);
  if (!name.empty())
    notes_.push_back(
        fmt::format("The profile that you had was not saved, so it is kept as \"{}\".", name));
}

void Session::SetPrinter(const Printer& printer) {
  Rescue<Printer>();
  settings_.printer = model_.origin ? PrinterForJob(*model_.origin, printer) : printer;
}

void Session::SetResin(const Resin& resin) {
  Rescue<Resin>();
  settings_.resin = resin;
}

void Session::ImportProfile(std::string_view bytes) {
  // No file gives a printer without pixels, so this one stays only if the file is a resin's.
  Settings read;
  read.printer.pixels = {0, 0};
  ReadProfile(bytes, read);
  if (read.printer.pixels[0] == 0) {
    SetResin(read.resin);
    return shelf_.Import<Resin>(settings_);
  }
  Rescue<Printer>();
  settings_.printer = read.printer;
  shelf_.Import<Printer>(settings_);
  if (model_.origin) settings_.printer = PrinterForJob(*model_.origin, settings_.printer);
}

Completion Session::OpenJob(browser::OpenedFile& file, const Settings& user, Execution& execution) {
  constexpr double kReadingShare = 0.2;
  execution.BeginPart(kReadingShare);
  Plan plan = ReadJob(file.name, std::exchange(file.bytes, {}), execution);
  if (!plan.model.mesh && plan.model.origin) AssumeUnknownLight(plan.settings);
  Settings settings = plan.settings;
  if (!plan.model.mesh) {
    // First comes what the job cures as it is, in the user's own resin.
    plan.model = TargetOf(plan, Printable(FileName(file.name)));
    settings.resin = user.resin;
    const Printer own = PrinterForJob(*plan.model.origin, user.printer);
    if (PanelOf(own).width == PanelOf(settings.printer).width &&
        PanelOf(own).height == PanelOf(settings.printer).height && !own.laser() &&
        own.name != "from the job") {
      settings.printer = own;
    }
    plan.settings = settings;
    plan.settings.process.method = "coverage";
    plan.stack.exposures_s = ExposuresOf(plan.model, settings, plan.layer_count());
  }
  execution.BeginPart(1 - kReadingShare);
  return [this, settings, result = CompareWithPlain(std::move(plan), execution)] {
    Rescue<Printer>();
    Rescue<Resin>();
    SetModel(result->chosen().model);
    settings_ = settings;
    result_ = result;
    printed_ = result->plans[Comparison::kChosen];
  };
}

void Session::Open(browser::OpenedFile file) {
  const std::string name = Printable(file.name);
  if (!file.problem.empty()) return ShowError(name + ": " + file.problem);
  if (FileEnding(file.name) == "json") {
    try {
      Within(name, [&] { ImportProfile(file.bytes); });
      DismissError();
    } catch (const Error& error) {
      ShowError(error.what());
    }
    return;
  }
  const auto opened = std::make_shared<browser::OpenedFile>(std::move(file));
  Start("Opening", [this, opened, user = valid_settings()](Execution& execution) -> Completion {
    if (IsJobFile(opened->name, opened->bytes)) return OpenJob(*opened, user, execution);
    return [this, purpose = opened->purpose,
            model = ReadModel(opened->name, opened->bytes, user.printer.pitch_um)] {
      if (purpose == browser::Purpose::kRegion) {
        regions().push_back({model.name, model.mesh, {}, 2});
      } else if (purpose == browser::Purpose::kPart) {
        AddParts(*this, PartsOf(model, {}));
        notes_ = {DescribeMending(model.mending), ScaleAdvice(model)};
        std::erase(notes_, "");
      } else {
        SetModel(model);
        SuitSettings(model, settings_);
      }
    };
  });
}

Model SampleModel(const Sample& sample) {
  return {std::string(sample.name) + ".stl", std::make_shared<Mesh>(sample.make())};
}

void Session::SetWork(const Work& work) {
  task_.Cancel();
  error_ = lasting_error_;
  if (work.model.mesh != model_.mesh) SetModel(work.model);
  model_.regions = work.model.regions;
  settings_ = work.settings;
  sample_ = work.sample;
}

void Session::OpenWork(std::function<Work(Execution&)> make, bool plan) {
  Start("Opening", [this, make = std::move(make), plan](Execution& execution) -> Completion {
    return [this, work = make(execution), plan] {
      SetWork(work);
      if (plan) StartPlanning();
    };
  });
}

void Session::OpenSample(const Sample& sample) {
  Start("Opening", [this, &sample](Execution& /*execution*/) -> Completion {
    return [this, &sample, model = SampleModel(sample)] {
      SetModel(model);
      sample_ = sample.name;
      StartPlanning();
    };
  });
}

void Session::ExportReport() {
  Start("Exporting", [result = result_](Execution& /*execution*/) -> Completion {
    return [result, page = HtmlReport(result->chosen(), result->report(Comparison::kChosen))] {
      browser::Download(fmt::format("{}.html", FileStem(result->chosen().model.name)), page);
    };
  });
}

void Session::StartPlanning() {
  std::vector<std::string> notes = FitSettings(OwnJobFormat(settings_.printer), settings_);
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
    return [this, name, bytes, result, notes = format.notes(plan)] {
      printed_ = result->plans[Comparison::kChosen];
      browser::Download(name, *bytes);
      notes_ = notes;
      notes_.insert(notes_.begin(), fmt::format("Downloaded {}.", name));
    };
  });
}

}  // namespace vatplan
