#pragma once

#include "web/state/calibration_session.h"
#include "web/ui/rect.h"

namespace vatplan {

// A fit's findings, what they do for the open part, and the button that keeps them.
void DrawCalibrationResult(Rect area, Session& session, CalibrationSession& state);

}  // namespace vatplan
