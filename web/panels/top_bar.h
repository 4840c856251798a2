#pragma once

#include "web/state/session.h"
#include "web/ui/rect.h"

namespace vatplan {

void DrawTopBar(const Rect& area, Session& session);

}  // namespace vatplan
