#pragma once

#include "web/state/print_session.h"
#include "web/ui/rect.h"
#include "web/ui/theme.h"

namespace vatplan {

// The Print tab's right side: the job's buttons, the commands given by hand, and Stop.
class JobPanel {
 public:
  JobPanel(Session& session, PrintSession& printer) : session_(session), printer_(printer) {}

  void Draw(Rect area);

 private:
  void DrawPlan(const PrinterStatus& status);
  void DrawStart(const PrinterStatus& status);
  void DrawRunningJob(const PrinterStatus& status);
  void DrawRecovery(const PrinterStatus::Job& job);
  void DrawAbort(const std::string& question);
  void DrawByHand(const PrinterStatus& status);
  void DrawSpeed();

  Session& session_;
  PrintSession& printer_;
  std::string measured_height_;
  int pattern_ = 0;
};

// Never disabled, and it acts as the button goes down.
void DrawStopButton(PrintSession& printer, ImVec2 size, Font font);

}  // namespace vatplan
