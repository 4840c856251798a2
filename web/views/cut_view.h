#pragma once

#include <memory>

#include "web/state/view_state.h"
#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

namespace vatplan {

// The mask, dose, cure and section views: one pane for each plan shown, zoomed and panned together.
void DrawCutView(const Rect& area, const std::shared_ptr<const Comparison>& comparison,
                 ViewState& state, CutSampler& sampler);

// The place in the current cut that the user picked.
std::array<double, 2> PickedUm(const Cut& cut, const ViewState& state);

// The colour that stands for a plan in titles and plots.
ImU32 SideColour(int side);
// In µm, and marked if it is an estimate.
std::string ErrorText(const Report& report, const CureError& error);

}  // namespace vatplan
