#pragma once

#include <memory>

#include "web/state/layer_preview.h"
#include "web/state/screen.h"
#include "web/state/session.h"
#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"
#include "web/views/scene_renderer.h"

namespace vatplan {

// The middle of the screen: the choice of view, the view, the layer slider and the plot.
class ViewPanel {
 public:
  ViewPanel(Session& session, Screen& screen);

  // Returns whether there is something new to draw.
  bool Poll() {
    const bool previewed = preview_.Poll();
    return sampler_.Poll() || previewed;
  }
  bool playing() const { return state_.play_started_s.has_value(); }
  bool busy() const { return sampler_.busy() || preview_.busy(); }
  void Draw(Rect area);

 private:
  void FollowSession();
  void DrawToolbar(const Rect& area);
  void DrawSectionControls(const Rect& area);
  void DrawLayerSlider(Rect area);
  void DrawCut(const Rect& area);

  Session& session_;
  ViewState& state_;
  std::optional<ViewState>& awaited_;
  SceneRenderer renderer_;
  CutSampler sampler_;
  LayerPreview preview_;
  std::shared_ptr<const Mesh> seen_mesh_;
  std::shared_ptr<const Comparison> seen_result_;
};

}  // namespace vatplan
