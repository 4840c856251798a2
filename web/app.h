#pragma once

#include <string>

#include "web/panels/calibrate_tab.h"
#include "web/panels/job_panel.h"
#include "web/panels/learn_tab.h"
#include "web/panels/progress_panel.h"
#include "web/panels/scatter_tab.h"
#include "web/panels/top_bar.h"
#include "web/panels/view_panel.h"
#include "web/platform/window.h"
#include "web/state/keeper.h"

namespace vatplan {

// Lays out the screen, and draws it only when something has changed.
class App {
 public:
  App();

  // Once for each of the browser's frames.
  void Tick();

 private:
  void Open(browser::OpenedFile file);
  void Run(Command command);
  void SaveView(const Rect& area);
  void FollowTheme();
  void DrawScreen();
  void DrawPlanTab(Rect area);
  void DrawPrintTab(Rect area);
  void Publish();

  Window window_;  // first, because the others need its graphics context
  Session session_;
  Screen screen_;
  History history_{session_};
  Keeper keeper_{session_, screen_};
  PrintSession printer_;
  ViewPanel view_panel_;
  CalibrateTab calibrate_tab_;
  ScatterTab scatter_tab_;
  LearnTab learn_tab_{session_, screen_};
  JobPanel job_panel_;
  ProgressPanel progress_panel_;
  std::pair<float, bool> theme_ = {0, false};
  // A picture or plots to save, once the menu is out of the way.
  Command saving_ = Command::kNone;
  int frames_owed_ = 0;
  double last_frame_s_ = 0;
  long drawn_percent_ = 0;
  std::string announced_;
};

}  // namespace vatplan
