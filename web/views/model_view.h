#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"
#include "web/views/scene_renderer.h"

namespace vatplan {

// The orbiting 3D view of the model as the settings place it.
void DrawModelView(const Rect& area, Session& session, ViewState& state, SceneRenderer& renderer);

}  // namespace vatplan
