#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

// The report of both plans, the warnings, and Export.
void DrawResultPanel(Rect area, Session& session);

}  // namespace vatplan
