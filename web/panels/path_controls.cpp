#include "web/panels/path_controls.h"

#include <fmt/core.h>

#include "core/plan/exposure.h"
#include "core/scan/rectangle_model.h"
#include "web/platform/window.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

void DrawPatternRows(std::span<const Report> reports) {
  const std::array<std::string, 6> titles = {"Pattern",      "Error, µm", "Exposure error, µm",
                                             "Scan time, s", "Dark, s",   "Energy, mJ"};
  if (!ImGui::BeginTable("patterns", titles.size(), ImGuiTableFlags_SizingStretchProp)) return;
  for (const std::string& title : titles) {
    ImGui::TableNextColumn();
    Text(title, colour::kMuted);
  }
  for (const Report& report : reports) {
    ImGui::TableNextColumn();
    Text(report.method);
    int column = 0;
    for (const double value : {report.score.nominal.mean_surface_error_um,
                               report.Figure("exposure_error_um"), report.Figure("scan_time_s"),
                               report.Figure("transition_time_s"), report.Figure("energy_mj")}) {
      ImGui::TableNextColumn();
      const std::string text = fmt::format("{:.1f}", value);
      Text(text);
      MarkItem(report.method + "/" + titles[++column], text);
    }
  }
  ImGui::EndTable();
}

void DrawRectangleGain(const Comparison& result) {
  const Settings& settings = result.chosen().settings;
  const Bounds& bounds = result.design.bounds();
  const Panel& panel = result.cure_model.panel;
  const RectangleTimes times = TimeRectangle(
      {{bounds.Size(0) * panel.pitch_x_um / 1000, bounds.Size(1) * panel.pitch_y_um / 1000},
       settings.process.cell_mm,
       settings.printer.scan_speed_mm_s},
      HatchUm(settings) / 1000);
  Paragraph(
      fmt::format("On the part's bounding rectangle, El Jai's model gives chess {:.3g} s and the "
                  "skeleton {:.3g} s: "
                  "a gain in time and energy of {:.1f}%, or {:.2g}% a mm².",
                  times.chess_s, times.skeleton_s, times.gain_percent, times.gain_percent_per_mm2),
      colour::kMuted);
}

}  // namespace

void DrawPathControls(const Rect& area, const Plan& plan, ViewState& state) {
  constexpr double kPlayS = 10;
  ImGui::AlignTextToFramePadding();
  Text("Colour", colour::kMuted);
  ImGui::SameLine();
  Segments("colour", {"Feature", "Speed", "Laser"}, state.path_colour);
  ImGui::SameLine(0, Px(16));
  if (Button(state.play_started_s ? "Pause" : "Play", "Draws the layer in ten seconds.",
             {Px(56), 0})) {
    state.play_started_s = state.play_started_s
                               ? std::nullopt
                               : std::optional(NowS() - kPlayS * std::fmod(state.played, 1));
  }
  if (state.play_started_s)
    state.played = static_cast<float>(std::min(1.0, (NowS() - *state.play_started_s) / kPlayS));
  ImGui::SameLine();
  ImGui::SetNextItemWidth(std::max(Px(40), area.x1 - ImGui::GetCursorScreenPos().x - Px(90)));
  if (ImGui::SliderFloat("##played", &state.played, 0, 1, "", ImGuiSliderFlags_NoInput) ||
      state.played == 1) {
    state.play_started_s.reset();
  }
  const std::string time = fmt::format("{:.0f} ms", 1000 * state.played * plan.LayerS(state.layer));
  MarkItem("played", time);
  ImGui::SameLine();
  Text(time, colour::kText, Font::kStrong);
}

void DrawPatternTable(Rect area, Session& session) {
  ImGui::SetCursorScreenPos({area.x0 + Px(12), area.y0});
  ImGui::BeginChild("pattern table", {area.width() - Px(16), area.height() - Px(8)});
  if (session.pattern_reports().empty()) {
    ImGui::BeginDisabled(session.task().busy());
    if (Button("Compare patterns", "Plans and scores this part with every pattern."))
      session.ComparePatterns();
    ImGui::EndDisabled();
  } else {
    DrawPatternRows(session.pattern_reports());
    DrawRectangleGain(*session.result());
  }
  ImGui::EndChild();
}

}  // namespace vatplan
