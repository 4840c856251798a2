#pragma once

#include <vector>

#include "web/ui/rect.h"
#include "web/views/cut_sampler.h"

// What the plots under the panes share.

namespace vatplan {

// Cuts a line and a title off the area's top.
void DrawPlotTitle(Rect& area, std::string_view title, std::string_view remark);

struct SidePlot {
  int side;
  Rect plot;
};

// One for each plan shown, with room for an axis on its left.
std::vector<SidePlot> SidePlots(Rect area, const CutRequest& shown);

}  // namespace vatplan
