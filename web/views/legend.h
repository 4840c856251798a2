#pragma once

#include <span>

#include "core/dose/colours.h"
#include "web/ui/rect.h"

namespace vatplan {

// One line that explains a shading's colours.
void DrawLegend(const Rect& area, Shading shading);

void DrawBlendLegend(const Rect& area);

// In the pane's lower left corner.
void DrawScaleBar(const Rect& pane, double um_per_dot);

struct LegendEntry {
  Rgb rgb;
  std::string_view text;
};

void DrawLineLegend(const Rect& area, std::span<const LegendEntry> entries);

}  // namespace vatplan
