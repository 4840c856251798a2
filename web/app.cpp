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
#include "web/ui/theme.h"

namespace vatplan {
namespace {

// Dear ImGui takes a frame to act on input, and another to size what that opened.
constexpr int kFramesToSettle = 3;
// Without a graphics card, each frame takes the processor from the solver. So progress is drawn
// when its percentage changes, and no more often than this.
constexpr double kProgressPeriodS = 0.2;

// A narrow window shrinks the whole interface, in steps, so that nothing is cut off.
float ThemeRatio(const Window& window) {
  constexpr float kLayoutWidth = 1200;
  return window.pixel_ratio() *
         std::clamp(std::floor(20 * window.css_width() / kLayoutWidth) / 20, 0.65f, 1.0f);
}

}  // namespace

App::App()
    : printer_(session_),
      view_panel_(session_),
      calibrate_tab_(session_, printer_),
      scatter_tab_(session_),
      job_panel_(session_, printer_),
      progress_panel_(session_, printer_) {
  session_.OpenSample(FindSample("thread"));
}

void App::Tick() {
  bool changed = window_.FollowPage();
  if (ThemeRatio(window_) != themed_pixel_ratio_) {
    themed_pixel_ratio_ = ThemeRatio(window_);
    ApplyTheme(themed_pixel_ratio_);
    Window::ReloadFontTexture();
  }
  if (std::optional<browser::OpenedFile> file =
          session_.opening() ? std::nullopt : browser::TakeFile()) {
    Open(std::move(*file));
    changed = true;
  }
  changed |= session_.Poll();
  changed |= view_panel_.Poll();
  changed |= scatter_tab_.Poll();
  // A printing job is never still, so its news is drawn once and does not unsettle the page.
  bool printer_news = printer_.Poll(tab_ == Tab::kPrint || tab_ == Tab::kCalibrate);
  changed |= calibrate_tab_.state().Poll();
  printer_news |= progress_panel_.Poll();
  if (changed || window_.has_input()) frames_owed_ = kFramesToSettle;
  const long percent = std::lround(100 * session_.task().progress().fraction);
  const bool progress_due = percent != drawn_percent_ && NowS() - last_frame_s_ > kProgressPeriodS;
  const bool playing = tab_ == Tab::kPlan && view_panel_.playing();
  if (frames_owed_ == 0 && !progress_due && !printer_news && !playing) return;

  frames_owed_ = std::max(0, frames_owed_ - 1);
  last_frame_s_ = NowS();
  drawn_percent_ = percent;
  window_.DrawFrame([this] { DrawScreen(); });
  Publish();
}

void App::Open(browser::OpenedFile file) {
  const std::string ending = FileEnding(file.name);
  const bool for_plan = ending == "json" || ending == "stl" || ending == "obj" || ending == "3mf" ||
                        IsJobFile(file.name, "");
  if (tab_ == Tab::kCalibrate && !for_plan) {
    return calibrate_tab_.state().Add(std::move(file));
  }
  if (file.name == browser::kPastedCells) return;
  const bool machine = ending == "json" && file.bytes.size() <= kMostProfileBytes &&
                       DecodeText(file.bytes).find("\"vatplan-machine\"") != std::string::npos;
  tab_ = machine ? Tab::kPrint : Tab::kPlan;
  machine ? printer_.OpenMachine(file) : session_.Open(std::move(file));
}

void App::DrawScreen() {
  const ImVec2 size = ImGui::GetIO().DisplaySize;
  Rect area = {0, 0, size.x, size.y};
  DrawTopBar(area.CutTop(Px(42)), session_, printer_, tab_);
  area.CutTop(Px(1));
  if (tab_ == Tab::kCalibrate) return calibrate_tab_.Draw(area);
  if (tab_ == Tab::kScatter) return scatter_tab_.Draw(area);
  tab_ == Tab::kPlan ? DrawPlanTab(area) : DrawPrintTab(area);
}

void App::DrawPlanTab(Rect area) {
  DrawSettingsPanel(area.CutLeft(Px(320)), session_);
  if (DrawResultPanel(area.CutRight(Px(290)), session_)) {
    tab_ = Tab::kPrint;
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
  } else if (tab_ == Tab::kPrint && printer_.status()) {
    status = fmt::format("{}. {}", printer_.status()->Headline(), printer_.status()->error);
  } else if (session_.task().busy()) {
    status = session_.activity() + "…";
  } else if (session_.result()) {
    status = fmt::format(
        "Planned {}. Predicted mean surface error {:.1f} µm.", session_.model().name,
        session_.result()->report(Comparison::kChosen).score.nominal.mean_surface_error_um);
  }
  if (status != announced_) browser::Announce(announced_ = status);

  Json json = {{"frame", ImGui::GetFrameCount()},
               {"busy", session_.task().busy() || printer_.busy() || scatter_tab_.busy() ||
                            calibrate_tab_.state().busy()},
               {"memory_mb", browser::MemoryBytes() >> 20},
               {"settled", frames_owed_ == 0 && !view_panel_.busy()}};
  const float css = 1 / window_.pixel_ratio();
  for (const Landmark& landmark : TakeLandmarks()) {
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
