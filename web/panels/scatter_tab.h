#pragma once

#include "core/scatter/scattered_light.h"
#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

// A slurry's figures, its light, and a way to make it the session's resin.
class ScatterTab {
 public:
  explicit ScatterTab(Session& session)
      : session_(session),
        task_([&session](const std::string& message) { session.ShowError(message); }) {}

  // Returns whether there is something new to draw.
  bool Poll() { return task_.Poll(); }
  bool busy() const { return task_.busy(); }
  void Draw(Rect area);

 private:
  void Trace();
  void DrawFields(Rect area);
  void DrawResult(Rect area);

  Session& session_;
  BackgroundTask task_;
  Slurry slurry_;
  bool traced_ = false;
  std::shared_ptr<const ScatteredLight> light_;
};

}  // namespace vatplan
