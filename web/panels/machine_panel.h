#pragma once

#include "web/state/print_session.h"
#include "web/ui/rect.h"

namespace vatplan {

// The Print tab's left side: how the printer is wired, and the button that connects it.
void DrawMachinePanel(Rect area, PrintSession& printer);

}  // namespace vatplan
