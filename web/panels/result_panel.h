#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

// The report of both plans, the warnings, and Export.
// Returns whether Print was pressed.
bool DrawResultPanel(Rect area, Session& session);

}  // namespace vatplan
