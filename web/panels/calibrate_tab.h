#pragma once

#include "web/state/calibration_session.h"
#include "web/ui/rect.h"
#include "web/views/texture.h"

namespace vatplan {

// A step's guide and readings on the left, its fit in the middle, and its findings on the right.
class CalibrateTab {
 public:
  CalibrateTab(Session& session, PrintSession& printer)
      : session_(session), printer_(printer), state_(session, printer) {}

  CalibrationSession& state() { return state_; }
  void Draw(Rect area);

 private:
  void DrawStep(Rect area);
  void DrawSources();
  void DrawFit(Rect area);
  void DrawFindings(Rect area);

  Session& session_;
  PrintSession& printer_;
  CalibrationSession state_;
  Texture texture_;
  std::shared_ptr<const CalibrationSession::Fit> in_texture_;
};

}  // namespace vatplan
