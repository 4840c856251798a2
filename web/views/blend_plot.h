#pragma once

#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

namespace vatplan {

// Figure 16 of Zhou, Chen and Waltz: the light on the boundary's subpixels, against the least on a
// solid one and the most on an empty one.
void DrawBlendPlot(Rect area, const CutSampler& sampler);

}  // namespace vatplan
