#pragma once

#include "core/dose/colours.h"
#include "web/ui/rect.h"

namespace vatplan {

// One line that explains a shading's colours.
void DrawLegend(const Rect& area, Shading shading);

void DrawBlendLegend(const Rect& area);

// In the pane's lower left corner.
void DrawScaleBar(const Rect& pane, double um_per_dot);

// The largest of 1, 2 or 5 times a power of ten that is at most `limit`.
double RoundStep(double limit);

}  // namespace vatplan
