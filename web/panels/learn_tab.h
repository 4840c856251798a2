#pragma once

#include <memory>

#include "web/state/screen.h"
#include "web/state/session.h"
#include "web/ui/rect.h"
#include "web/views/texture.h"

namespace vatplan {

// A lesson's text, sliders and challenge on the left, and its figures beside them.
class LearnTab {
 public:
  LearnTab(Session& session, Screen& screen) : session_(session), screen_(screen) {}

  bool Poll() { return task_.Poll(); }
  bool busy() const { return task_.busy(); }
  void Draw(Rect area);

 private:
  void Follow();
  void DrawGuide(const Rect& area);
  void DrawFigures(Rect area);
  void DrawPicture(Rect area, size_t index);

  Session& session_;
  Screen& screen_;
  BackgroundTask task_{[this](const std::string& message) { session_.ShowError(message); }, 1};
  std::pair<int, LessonInput> started_ = {-1, {}};
  int shown_lesson_ = -1;
  std::shared_ptr<const LessonOutcome> outcome_;
  double answer_ms_ = 0;
  std::array<Texture, 4> textures_;
};

}  // namespace vatplan
