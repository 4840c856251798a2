#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

// Shows the session's error, if it has one, in a strip that it cuts off the top of the area.
void DrawErrorBanner(Rect& area, Session& session);

}  // namespace vatplan
