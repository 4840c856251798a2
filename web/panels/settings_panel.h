#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

// The settings, and under them Plan, or the progress and Cancel.
void DrawSettingsPanel(Rect area, Session& session);

}  // namespace vatplan
