#pragma once

#include "web/state/view_state.h"
#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

namespace vatplan {

// The dose along the visible part of the picked row, or of the picked column in a section, against
// the cure threshold and the design.
void DrawDosePlot(const Rect& area, const CutSampler& sampler, const ViewState& state);

}  // namespace vatplan
