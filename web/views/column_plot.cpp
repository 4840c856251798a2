#include "web/views/column_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/plot_data.h"
#include "web/ui/widgets.h"
#include "web/views/legend.h"
#include "web/views/side_plots.h"

namespace vatplan {
namespace {

// Where a layer's bar starts.
float LayerX(const Rect& plot, const ColumnChart& chart, double layer) {
  return plot.x0 + plot.width() * static_cast<float>((layer - chart.first_layer) / chart.layers);
}

// Over the design, which is shaded.
void DrawGreys(const Rect& plot, const ColumnChart& chart, const ColumnProfile& profile) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(plot.min(), plot.max(), colour::kPanel);
  for (int layer = chart.first_layer; layer < chart.first_layer + chart.layers; ++layer) {
    const float left = LayerX(plot, chart, layer);
    const float right = LayerX(plot, chart, layer + 1);
    if (profile.solid[layer])
      list.AddRectFilled({left, plot.y0 - Px(5)}, {right, plot.y1},
                         colour::From(VerdictColour(Verdict::kCured)));
    list.AddRectFilled({left + (right - left) / 6,
                        plot.y1 - plot.height() * static_cast<float>(profile.greys[layer]) / 255},
                       {right - (right - left) / 6, plot.y1}, colour::From(LayerColour(layer)));
  }
  DrawText({plot.x0 - Px(6), plot.centre().y}, {1, 0.5f}, "grey", colour::kMuted);
}

void DrawDoses(const Rect& plot, const ColumnChart& chart, const Texture& texture,
               double layer_um) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddImage(texture.id(), plot.min(), plot.max());
  const auto y_of = [&](double dose) {
    return std::round(plot.y1 - static_cast<float>(dose / chart.top_dose) * plot.height());
  };
  list.AddLine({plot.x0, y_of(1)}, {plot.x1, y_of(1)}, colour::kWarning, Px(1));
  const double dose_step = std::max(1.0, RoundStep(chart.top_dose * Px(50) / plot.height()));
  for (int tick = 0; tick * dose_step <= chart.top_dose; ++tick) {
    DrawText({plot.x0 - Px(6), y_of(tick * dose_step)}, {1, 0.5f},
             fmt::format("{:g}", tick * dose_step), colour::kMuted);
  }
  const double step = RoundStep(chart.layers * layer_um * Px(150) / plot.width()) / layer_um;
  for (int tick = static_cast<int>(std::ceil(chart.first_layer / step));
       tick * step < chart.first_layer + chart.layers; ++tick) {
    const float x = LayerX(plot, chart, tick * step);
    list.AddLine({x, plot.y1}, {x, plot.y1 + Px(4)}, colour::kMuted);
    DrawText({x, plot.y1 + Px(5)}, {0.5f, 0}, fmt::format("{:g} mm", tick * step * layer_um / 1000),
             colour::kMuted);
  }
}

void DrawLayerTip(const Rect& plot, const ColumnChart& chart, const ColumnProfile& profile) {
  if (!ImGui::IsWindowHovered() || !ImGui::IsMouseHoveringRect(plot.min(), plot.max())) return;
  const float along = (ImGui::GetIO().MousePos.x - plot.x0) / plot.width();
  const int layer =
      chart.first_layer +
      std::min(chart.layers - 1, static_cast<int>(along * static_cast<float>(chart.layers)));
  const std::string text =
      fmt::format("Layer {}: grey {}, dose {:.2f} ({:.2f} its own), allowed {:.2f} to {:.2f}",
                  layer, profile.greys[layer], profile.totals[layer], profile.own[layer],
                  profile.least[layer], profile.most[layer]);
  ImGui::BeginTooltip();
  Text(text);
  MarkItem("column/tip", text);
  ImGui::EndTooltip();
}

void RecordColumn(const std::string& title, const ColumnProfile& profile) {
  const auto record = [&](const char* series, const char* unit, const auto& values) {
    Polyline points;
    for (const auto value : values)
      points.push_back({static_cast<double>(points.size()), 1.0 * value});
    RecordSeries(title, series, "layer", unit, points);
  };
  record("grey", "0 to 255", profile.greys);
  record("own dose", "× critical", profile.own);
  record("dose", "× critical", profile.totals);
  record("least allowed", "× critical", profile.least);
  record("most allowed", "× critical", profile.most);
}

}  // namespace

void DrawColumnPlot(Rect area, const CutSampler& sampler) {
  DrawPlotTitle(area, "Dose up the dashed line",
                "× critical, coloured by the layer that gave it. Green is allowed.");
  const CutRequest& shown = sampler.shown();
  if (!shown.column) return;
  area.CutBottom(Px(28));
  const ColumnChart& chart = sampler.chart();
  for (auto [side, plot] : SidePlots(area, shown)) {
    DrawLayerTip(plot, chart, chart.profiles[side]);
    if (IsRecordingPlots()) RecordColumn(shown.cut.comparison->Title(side), chart.profiles[side]);
    plot.CutTop(Px(5));
    DrawGreys(plot.CutTop(Px(36)), chart, chart.profiles[side]);
    plot.CutTop(Px(10));
    DrawDoses(plot, chart, sampler.chart_texture(side), shown.cut.comparison->cure_model.layer_um);
    Mark(side == Comparison::kPlain ? "column/plain" : "column/chosen", plot);
  }
}

}  // namespace vatplan
