#pragma once

#include <string>

#include "web/panels/calibrate_tab.h"
#include "web/panels/job_panel.h"
#include "web/panels/progress_panel.h"
#include "web/panels/scatter_tab.h"
#include "web/panels/top_bar.h"
#include "web/panels/view_panel.h"
#include "web/platform/window.h"
#include "web/state/session.h"

namespace vatplan {

// Lays out the screen, and draws it only when something has changed.
class App {
 public:
  App();

  // Once for each of the browser's frames.
  void Tick();

 private:
  void Open(browser::OpenedFile file);
  void DrawScreen();
  void DrawPlanTab(Rect area);
  void DrawPrintTab(Rect area);
  void Publish();

  Window window_;  // first, because the others need its graphics context
  Session session_;
  PrintSession printer_;
  ViewPanel view_panel_;
  CalibrateTab calibrate_tab_;
  ScatterTab scatter_tab_;
  JobPanel job_panel_;
  ProgressPanel progress_panel_;
  Tab tab_ = Tab::kPlan;
  float themed_pixel_ratio_ = 0;
  int frames_owed_ = 0;
  double last_frame_s_ = 0;
  long drawn_percent_ = 0;
  std::string announced_;
};

}  // namespace vatplan
