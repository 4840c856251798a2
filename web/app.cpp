#include "web/app.h"

#include <fmt/core.h>

#include <cmath>

#include "core/base/text.h"
#include "core/plan/json.h"
#include "web/panels/error_banner.h"
#include "web/panels/machine_panel.h"
#include "web/panels/result_panel.h"
#include "web/panels/settings_panel.h"
#include "web/ui/landmarks.h"
#include "web/ui/plot_data.h"
#include "web/ui/theme.h"

namespace vatplan {
namespace {

// Dear ImGui takes a frame to act on input, and another to size what that opened.
constexpr int kFramesToSettle = 3;
// Without a graphics card, each frame takes the processor from the solver. So progress is drawn
// when its percentage changes, and no more often than this.
constexpr double kProgressPeriodS = 0.2;

// The whole interface grows or shrinks in steps, so that nothing is cut off, and nothing is tiny on
// a large screen. For a projector it grows as far as it can.
float ThemeRatio(const Window& window, const Screen& screen) {
  const bool for_projector = screen.for_projector;
  const ImVec2 layout =
      for_projector && screen.tab == Tab::kLearn ? ImVec2(940, 500) : ImVec2(1130, 600);
  const float room = std::min(window.css_width() / layout.x, window.css_height() / layout.y);
  const float wanted = for_projector ? room : std::min(room, std::max(1.0f, room / 1.9f));
  return window.pixel_ratio() * std::max(0.65f, std::floor(20 * wanted) / 20);
}

}  // namespace

App::App()
    : printer_(session_),
      view_panel_(session_, screen_),
      calibrate_tab_(session_, printer_),
      scatter_tab_(session_),
      job_panel_(session_, printer_),
      progress_panel_(session_, printer_) {}

void App::Tick() {
  bool changed = window_.FollowPage();
  // One file at a time, because each may build on the one before.
  while (!session_.opening()) {
    std::optional<browser::OpenedFile> file = browser::TakeFile();
    if (!file) break;
    Open(std::move(*file));
    changed = true;
  }
  FollowTheme();
  changed |= keeper_.Poll();
  changed |= learn_tab_.Poll();
  if (session_.Poll()) {
    changed = true;
    // Before a link that is waiting takes its place.
    if (!ImGui::IsAnyItemActive()) history_.Record();
  }
  changed |= view_panel_.Poll();
  changed |= scatter_tab_.Poll();
  // A printing job is never still, so its news is drawn once and does not unsettle the page.
  bool printer_news = printer_.Poll(screen_.tab == Tab::kPrint || screen_.tab == Tab::kCalibrate);
  changed |= calibrate_tab_.state().Poll();
  printer_news |= progress_panel_.Poll();
  if (changed || window_.has_input()) frames_owed_ = kFramesToSettle;
  const long percent = std::lround(100 * session_.task().progress().fraction);
  const bool progress_due = percent != drawn_percent_ && NowS() - last_frame_s_ > kProgressPeriodS;
  const bool playing = screen_.tab == Tab::kPlan && view_panel_.playing();
  if (frames_owed_ == 0 && !progress_due && !printer_news && !playing) return;

  frames_owed_ = std::max(0, frames_owed_ - 1);
  last_frame_s_ = NowS();
  drawn_percent_ = percent;
  if (saving_ == Command::kSavePlots && frames_owed_ == 0) StartRecordingPlots();
  window_.DrawFrame([this] { DrawScreen(); });
  if (!ImGui::IsAnyItemActive()) history_.Record();
  if (frames_owed_ == 0 && !playing) {
    keeper_.Keep();
    calibrate_tab_.state().Store();
  }
  Publish();
}

void App::FollowTheme() {
  const std::pair theme(ThemeRatio(window_, screen_), screen_.for_projector);
  if (theme == theme_) return;
  theme_ = theme;
  ApplyTheme(theme.first, theme.second);
  Window::ReloadFontTexture();
  frames_owed_ = kFramesToSettle;
}

void App::Run(Command command) {
  // A field has its own undoing.
  const bool typing = ImGui::GetIO().WantTextInput;
  if (command == Command::kUndo && !typing) history_.Undo();
  if (command == Command::kRedo && !typing) history_.Redo();
  if (command == Command::kOpen) browser::ChooseFile();
  if (command == Command::kCopyLink) keeper_.CopyLink();
  if (command == Command::kSavePicture || command == Command::kSavePlots) saving_ = command;
  if (session_.task().busy()) return;
  if (command == Command::kPlan && session_.model().mesh) session_.StartPlanning();
  if (command == Command::kSavePlan && session_.result()) session_.Export(FindJobFormat("vatplan"));
}

void App::SaveView(const Rect& area) {
  if (std::exchange(saving_, Command::kNone) == Command::kSavePicture) {
    return browser::Post("capture",
                         fmt::format("{},{},{},{}", area.x0, area.y0, area.width(), area.height()));
  }
  const std::string csv = TakeRecordedPlots();
  csv.empty() ? session_.ShowError("This view has no plot.") : browser::Download("plots.csv", csv);
  frames_owed_ = kFramesToSettle;
}

void App::Open(browser::OpenedFile file) {
  using browser::Purpose;
  if (file.purpose == Purpose::kClipboard) return window_.SetClipboard(std::move(file.bytes));
  if (file.purpose == Purpose::kCommand)
    return Run(static_cast<Command>(ParseNumber(file.bytes).value_or(0)));
  if (file.purpose == Purpose::kStoredReadings) return calibrate_tab_.state().Restore(file.bytes);
  if (file.purpose >= Purpose::kStoredModel) return keeper_.Restore(std::move(file));
  const std::string ending = FileEnding(file.name);
  const bool for_plan = ending == "json" || ending == "stl" || ending == "obj" || ending == "3mf" ||
                        IsJobFile(file.name, "");
  if (screen_.tab == Tab::kCalibrate && !for_plan) {
    return calibrate_tab_.state().Add(std::move(file));
  }
  if (file.name == browser::kPastedCells) return;
  const bool machine = ending == "json" && file.bytes.size() <= kMostProfileBytes &&
                       DecodeText(file.bytes).find("\"vatplan-machine\"") != std::string::npos;
  // Profiles, and the plan of a part that is to be measured, belong to calibrating too.
  const bool stays =
      screen_.tab == Tab::kCalibrate &&
      (ending == "json" || (ending == "vatplan" && calibrate_tab_.state().step().fit == FitPart));
  screen_.tab = machine ? Tab::kPrint : stays ? Tab::kCalibrate : Tab::kPlan;
  machine ? printer_.OpenMachine(file) : session_.Open(std::move(file));
}

void App::DrawScreen() {
  const ImVec2 size = ImGui::GetIO().DisplaySize;
  Rect area = {0, 0, size.x, size.y};
  Run(DrawTopBar(area.CutTop(Px(42)), session_, printer_, history_, screen_));
  area.CutTop(Px(1));
  if (screen_.tab == Tab::kCalibrate) return calibrate_tab_.Draw(area);
  if (screen_.tab == Tab::kLearn) return learn_tab_.Draw(area);
  if (screen_.tab == Tab::kScatter) return scatter_tab_.Draw(area);
  screen_.tab == Tab::kPlan ? DrawPlanTab(area) : DrawPrintTab(area);
}

void App::DrawPlanTab(Rect area) {
  DrawSettingsPanel(area.CutLeft(Px(320)), session_);
  if (DrawResultPanel(area.CutRight(Px(290)), session_)) {
    screen_.tab = Tab::kPrint;
    if (printer_.CanAct()) printer_.SendPlan();
  }
  DrawErrorBanner(area, session_);
  view_panel_.Draw(area);
}

void App::DrawPrintTab(Rect area) {
  DrawMachinePanel(area.CutLeft(Px(320)), printer_);
  job_panel_.Draw(area.CutRight(Px(290)));
  DrawErrorBanner(area, session_);
  progress_panel_.Draw(area);
}

void App::Publish() {
  std::string status = "Ready to plan.";
  if (!session_.error().empty()) {
    status = session_.error();
  } else if (screen_.tab == Tab::kPrint && printer_.status()) {
    status = fmt::format("{}. {}", printer_.status()->Headline(), printer_.status()->error);
  } else if (session_.task().busy()) {
    status = session_.activity() + "…";
  } else if (session_.result()) {
    const Report& report = session_.result()->report(Comparison::kChosen);
    status = fmt::format("Planned {}. Predicted mean surface error {} µm.", session_.model().name,
                         report.uncertainty ? RangeText(report.Error())
                                            : fmt::format("{:.1f}", report.Error().typical_um));
  }
  if (status != announced_) browser::Announce(announced_ = status);

  const std::vector<Landmark> landmarks = TakeLandmarks();
  for (const Landmark& landmark : landmarks) {
    if (landmark.name == "view" && saving_ != Command::kNone && frames_owed_ == 0)
      SaveView(landmark.area);
  }
  Json json = {{"frame", ImGui::GetFrameCount()},
               {"busy", session_.task().busy() || printer_.busy() || scatter_tab_.busy() ||
                            calibrate_tab_.state().busy() || calibrate_tab_.state().predicting()},
               {"memory_mb", browser::MemoryBytes() >> 20},
               {"settled",
                frames_owed_ == 0 && !view_panel_.busy() && !learn_tab_.busy() && !keeper_.busy()}};
  const float css = 1 / window_.pixel_ratio();
  for (const Landmark& landmark : landmarks) {
    const Rect& area = landmark.area;
    json["landmarks"][landmark.name] = {{"x", area.x0 * css},
                                        {"y", area.y0 * css},
                                        {"width", area.width() * css},
                                        {"height", area.height() * css},
                                        {"text", landmark.text}};
  }
  browser::Describe(JsonText(json));
}

}  // namespace vatplan
