#pragma once

#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

namespace vatplan {

// Figures 2 to 4 of Pritchard et al. for the picked column: its greys, and its dose as the sum of
// the layers' contributions, over the region in which every face is where it should be.
void DrawColumnPlot(Rect area, const CutSampler& sampler);

}  // namespace vatplan
