#pragma once

#include <functional>

#include "core/plan/plan.h"
#include "web/state/view_state.h"
#include "web/ui/rect.h"

namespace vatplan {

// Draws as much of a layer's trajectory as has been played, and the beam at its end.
void DrawPath(const Plan& plan, const ViewState& state, const Rect& pane,
              const std::function<ImVec2(const Point2& place_um)>& dot_of);

void DrawPathLegend(const Rect& area, const Printer& printer, PathColour colour);

}  // namespace vatplan
