#pragma once

#include "web/panels/part_page.h"
#include "web/ui/rect.h"
#include "web/views/step_drawing.h"
#include "web/views/texture.h"

namespace vatplan {

// A step's test print and readings on the left, its picture in the middle, and its result on the
// right.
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
  void DrawTestPrint();
  void DrawForm();
  void DrawPicture(const Rect& area);
  // That of the form in hand, or null.
  const Gauge* gauge();

  Session& session_;
  PrintSession& printer_;
  CalibrationSession state_;
  PartPage part_page_{session_, state_};
  // The field that last had the focus, and what it asks for.
  std::string focus_;
  std::string advice_;
  std::string gauge_csv_;
  std::optional<Gauge> gauge_;
  StepDrawing gauge_drawing_;
  Texture texture_;
  std::shared_ptr<const CalibrationSession::Fit> in_texture_;
};

}  // namespace vatplan
