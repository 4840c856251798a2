#pragma once

#include "web/state/session.h"

namespace vatplan {

// What the checks found in the result. A click on a finding shows its place.
void DrawChecks(Session& session);

}  // namespace vatplan
