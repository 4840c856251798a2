#include "web/views/side_plots.h"

#include <cmath>

#include "web/ui/widgets.h"

namespace vatplan {

void DrawPlotTitle(Rect& area, std::string_view title, std::string_view remark) {
  ImGui::GetWindowDrawList()->AddRectFilled(area.min(), {area.x1, area.y0 + Px(1)}, colour::kLine);
  const Rect header = area.CutTop(Px(32));
  ImVec2 at = {header.x0 + Px(12), header.centre().y};
  at.x += DrawText(at, {0, 0.5f}, title, colour::kText, Font::kStrong).x + Px(10);
  DrawText(at, {0, 0.5f}, remark, colour::kMuted);
}

std::vector<SidePlot> SidePlots(Rect area, const CutRequest& shown) {
  area.CutRight(Px(16));
  area.CutTop(Px(4));
  const float width =
      shown.sides[0] && shown.sides[1] ? std::floor(area.width() / 2) : area.width();
  std::vector<SidePlot> plots;
  for (int side = 0; side < 2; ++side) {
    if (!shown.sides[side]) continue;
    Rect plot = area.CutLeft(width);
    plot.CutLeft(Px(44));
    if (plot.height() > Px(80) && !plot.empty()) plots.push_back({side, plot});
  }
  return plots;
}

}  // namespace vatplan
