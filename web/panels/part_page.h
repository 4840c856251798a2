#pragma once

#include "web/state/calibration_session.h"
#include "web/ui/rect.h"
#include "web/views/scene_renderer.h"

namespace vatplan {

// The step that learns from a printed part: its faces are picked on the model, and read in a list.
class PartPage {
 public:
  PartPage(Session& session, CalibrationSession& state) : session_(session), state_(state) {}

  void DrawRows();
  void DrawModel(const Rect& area);

 private:
  void Pick(const Vec3& point_mm);
  void Add(PartReading::Kind kind, double measured_mm);
  // What stands in the way of such a reading at the picked points, or nothing.
  std::string Problem(PartReading::Kind kind);

  Session& session_;
  CalibrationSession& state_;
  std::unique_ptr<SceneRenderer> renderer_;
  ViewState view_;
  std::weak_ptr<const Plan> picked_on_;
  // Up to two, in the model's coordinates.
  std::vector<Vec3> picked_mm_;
  // For those: the size as designed, and each kind's problem.
  double designed_mm_ = 0;
  std::array<std::string, PartReading::kKindNames.size()> problems_;
  std::string typed_;
};

}  // namespace vatplan
