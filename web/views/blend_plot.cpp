#include "web/views/blend_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/plot_data.h"
#include "web/ui/widgets.h"
#include "web/views/side_plots.h"

namespace vatplan {
namespace {

void DrawBoundaryValues(Rect plot, const LayerBlend& blend, const std::string& name) {
  const auto shade = [](bool solid) { return solid ? colour::kText : colour::kAccent; };
  const BlendFigures& figures = blend.figures();
  const std::string summary = fmt::format("Gap {:.3f}, {} wrong", figures.gap(), figures.wrong);
  DrawText(plot.CutBottom(Px(26)).centre(), {0.5f, 0.5f}, summary, colour::kText);
  Mark(name, plot, summary);
  const auto y_of = [&](double light) {
    return plot.y1 - static_cast<float>(std::clamp(light, 0.0, 1.0)) * plot.height();
  };
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(plot.min(), plot.max(), colour::kPanel);
  for (const double light : {0.0, 0.5, 1.0})
    DrawText({plot.x0 - Px(6), y_of(light)}, {1, 0.5f}, fmt::format("{:g}", light), colour::kMuted);
  const std::vector<SubpixelLight>& values = blend.boundary();
  for (size_t i = 0; i < values.size(); ++i) {
    const ImVec2 dot = {std::round(plot.x0 + (plot.width() - Px(2)) * static_cast<float>(i) /
                                                 static_cast<float>(values.size())),
                        std::round(y_of(values[i].light) - Px(1))};
    list.AddRectFilled(dot, {dot.x + Px(2), dot.y + Px(2)}, shade(values[i].solid));
    RecordSeries(name, values[i].solid ? "solid" : "empty", "subpixel", "light",
                 Polyline{{static_cast<double>(i), values[i].light}});
  }
  if (values.empty()) return;
  list.AddLine({plot.x0, y_of(figures.threshold)}, {plot.x1, y_of(figures.threshold)},
               colour::From(kThresholdColour), Px(1));
  for (const bool solid : {true, false}) {
    const double light = solid ? figures.least_solid : figures.most_empty;
    list.AddLine({plot.x0, y_of(light)}, {plot.x1, y_of(light)}, shade(solid), Px(1));
    DrawText({solid ? plot.x1 - Px(6) : plot.x0 + Px(6), y_of(light) - Px(4)},
             {solid ? 1.0f : 0.0f, 1},
             fmt::format("{} {:.3f}", solid ? "least solid" : "most empty", light), shade(solid),
             Font::kBody, colour::kOverlay);
  }
}

}  // namespace

void DrawBlendPlot(Rect area, const CutSampler& sampler) {
  DrawPlotTitle(area, "Light on the boundary's subpixels",
                "as a share of white: the empty ones are violet.");
  if (!sampler.shown().blend) return;
  for (const auto& [side, plot] : SidePlots(area, sampler.shown())) {
    DrawBoundaryValues(plot, sampler.blend(side),
                       side == Comparison::kPlain ? "blend/plain" : "blend/chosen");
  }
}

}  // namespace vatplan
