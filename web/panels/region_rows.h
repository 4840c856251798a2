#pragma once

#include "web/state/session.h"

namespace vatplan {

// The model's dose regions, for the method that follows them.
void DrawRegions(Session& session);

}  // namespace vatplan
