#pragma once

#include "web/state/print_session.h"
#include "web/ui/rect.h"

namespace vatplan {

enum class Tab { kPlan, kCalibrate, kScatter, kPrint };

void DrawTopBar(const Rect& area, Session& session, PrintSession& printer, Tab& tab);

}  // namespace vatplan
