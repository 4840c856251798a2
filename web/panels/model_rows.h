#pragma once

#include "web/state/session.h"

namespace vatplan {

// The model's name and placement, or those of one part of the plate, and what can be done with it.
void DrawModelRows(Session& session);

}  // namespace vatplan
