#include "web/views/dose_plot.h"

#include <fmt/core.h>

#include <cmath>
#include <vector>

#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/plot_data.h"
#include "web/ui/widgets.h"
#include "web/views/cut_view.h"
#include "web/views/legend.h"
#include "web/views/side_plots.h"

namespace vatplan {
namespace {

// Left to right along a row, or upwards along a column. Empty if the line is out of view.
std::vector<PointState> PickedLine(const CutSampler& sampler, int side, const ViewState& state) {
  const CutRequest& shown = sampler.shown();
  const int fixed = shown.cut.upright ? 0 : 1;
  const SampleAxis& axis = shown.samples_um[fixed];
  const double index = (PickedUm(shown.cut, state)[fixed] - axis.start) / axis.step;
  std::vector<PointState> line;
  if (!shown.sides[side] || index < 0 || index >= axis.count) return line;
  const Image<PointState>& points = sampler.points(side);
  for (int i = 0; i < shown.samples_um[1 - fixed].count; ++i) {
    line.push_back(shown.cut.upright ? points.at(static_cast<int>(index), points.height - 1 - i)
                                     : points.at(i, static_cast<int>(index)));
  }
  return line;
}

float DoseY(const Rect& plot, float dose) {
  return plot.y1 - DoseScalePosition(dose) * plot.height();
}

float SampleX(const Rect& plot, size_t edge, size_t count) {
  return plot.x0 + plot.width() * static_cast<float>(edge) / static_cast<float>(count);
}

void DrawDesign(const Rect& plot, const std::vector<PointState>& line) {
  for (size_t end = 0; end < line.size(); ++end) {
    const size_t begin = end;
    while (end < line.size() && line[end].designed) ++end;
    if (end == begin) continue;
    ImGui::GetWindowDrawList()->AddRectFilled({SampleX(plot, begin, line.size()), plot.y0},
                                              {SampleX(plot, end, line.size()), plot.y1},
                                              colour::kField);
  }
}

void DrawCurve(const Rect& plot, const std::vector<PointState>& line, ImU32 colour) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const auto dot = [&](size_t i) {
    return ImVec2(SampleX(plot, 2 * i + 1, 2 * line.size()), DoseY(plot, line[i].dose));
  };
  // Separate segments, because a polyline's joints spike at the sharp turns between layers.
  for (size_t i = 1; i < line.size(); ++i) list.AddLine(dot(i - 1), dot(i), colour, Px(3) / 2);
}

// Where the plot starts, and how far it goes.
std::array<double, 2> ReachOf(const CutRequest& shown) {
  // Heights count from the platform, and places in a layer from the panel's middle.
  const SampleAxis& axis = shown.samples_um[shown.cut.upright ? 1 : 0];
  const Panel& panel = shown.cut.comparison->cure_model.panel;
  const double span_um = axis.step * axis.count;
  const double first_um =
      shown.cut.upright ? -(axis.start + span_um) : axis.start - panel.width * panel.pitch_x_um / 2;
  return {first_um, span_um};
}

void DrawAxes(const Rect& plot, const CutRequest& shown) {
  ImDrawList& list = *ImGui::GetWindowDrawList();
  for (const auto& [dose, label] : {std::pair(0.1f, "0.1"), {1.0f, "Ec"}, {10.0f, "10"}}) {
    const float y = std::round(DoseY(plot, dose));
    const ImU32 shade = dose == 1 ? colour::kWarning : colour::kMuted;
    list.AddLine({plot.x0, y}, {plot.x1, y}, dose == 1 ? shade : colour::kLine, Px(1));
    DrawText({plot.x0 - Px(6), y}, {1, 0.5f}, label, shade);
  }
  const auto [first_um, span_um] = ReachOf(shown);
  const double step_um = RoundStep(span_um * Px(180) / plot.width());
  for (int tick = static_cast<int>(std::ceil(first_um / step_um));
       tick * step_um < first_um + span_um; ++tick) {
    const float x =
        plot.x0 + static_cast<float>((tick * step_um - first_um) / span_um) * plot.width();
    list.AddLine({x, plot.y1}, {x, plot.y1 + Px(4)}, colour::kMuted);
    DrawText({x, plot.y1 + Px(5)}, {0.5f, 0}, fmt::format("{:g} mm", tick * step_um / 1000),
             colour::kMuted);
  }
}

}  // namespace

void DrawDosePlot(const Rect& area, const CutSampler& sampler, const ViewState& state) {
  const CutRequest& shown = sampler.shown();
  if (!shown.cut.comparison) return;
  const std::string title =
      shown.cut.upright ? "Dose up the dashed line" : "Dose along the dashed line";
  Rect plot = area;
  DrawPlotTitle(plot, title, "× Ec, with the design shaded. Click above to move it.");
  plot.CutLeft(Px(44));
  plot.CutRight(Px(28));
  plot.CutBottom(Px(28));
  if (plot.empty()) return;

  const std::array lines = {PickedLine(sampler, 0, state), PickedLine(sampler, 1, state)};
  const std::vector<PointState>& any = lines[lines[0].empty() ? 1 : 0];
  DrawDesign(plot, any);
  DrawAxes(plot, shown);
  for (int side = 0; side < 2; ++side) DrawCurve(plot, lines[side], SideColour(side));
  for (int side = 0; side < 2 && IsRecordingPlots(); ++side) {
    const auto [first_um, span_um] = ReachOf(shown);
    Polyline points;
    for (const PointState& point : lines[side]) {
      const double share =
          (static_cast<double>(points.size()) + 0.5) / static_cast<double>(any.size());
      points.push_back({(first_um + share * span_um) / 1000, point.dose});
    }
    RecordSeries(title, shown.cut.comparison->Title(side), "mm", "× Ec", points);
  }
  if (any.empty()) {
    DrawText(plot.centre(), {0.5f, 0.5f}, "The line is out of view.", colour::kMuted, Font::kBody,
             colour::kCanvas);
  }
  Mark("plot", plot, title);
}

}  // namespace vatplan
