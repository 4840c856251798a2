#pragma once

#include "web/state/session.h"
#include "web/state/view_state.h"
#include "web/ui/rect.h"

namespace vatplan {

// The Paths view's colours and playback, from the cursor on.
void DrawPathControls(const Rect& area, const Plan& plan, ViewState& state);
// Time and error for every pattern, once the user asks for them.
void DrawPatternTable(Rect area, Session& session);

}  // namespace vatplan
