#include "web/panels/view_panel.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/panels/path_controls.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"
#include "web/views/blend_plot.h"
#include "web/views/column_plot.h"
#include "web/views/cut_view.h"
#include "web/views/dose_plot.h"
#include "web/views/legend.h"
#include "web/views/model_view.h"
#include "web/views/path_overlay.h"

namespace vatplan {
namespace {

// Starts a row of controls in the middle of the area's height.
void StartRow(const Rect& area) {
  ImGui::SetCursorScreenPos(
      {area.x0 + Px(12), std::round(area.centre().y - ImGui::GetFrameHeight() / 2)});
}

void DrawStrengthControls(const Rect& area, ViewState& state) {
  StartRow(area);
  ImGui::AlignTextToFramePadding();
  Text("On the", colour::kMuted);
  ImGui::SameLine();
  Segments("on", {"Weakest", "Typical", "Strongest"}, state.strength);
  ImGui::SameLine();
  Text("printer of the ranges", colour::kMuted);
  Tooltip(
      "Your printer's figures are not known exactly. The weakest printer that they allow cures "
      "least, and the strongest most.");
}

}  // namespace

ViewPanel::ViewPanel(Session& session, Screen& screen)
    : session_(session),
      state_(screen.view),
      awaited_(screen.awaited_view),
      sampler_([&session](const std::string& message) { session.ShowError(message); }) {}

void ViewPanel::FollowSession() {
  const std::shared_ptr<const Comparison>& result = session_.result();
  const bool new_model = session_.model().mesh != seen_mesh_;
  if (new_model) state_.FitCameras();
  if (!result) state_.view = View::kModel;
  if (result && result != seen_result_) {
    if (!seen_result_ || new_model) state_.view = View::kSection;
    // After a change of exposure or method, the user keeps looking at the same spot.
    const Bounds& bounds = result->design.bounds();
    if (!seen_result_ || new_model || bounds.low != seen_result_->design.bounds().low ||
        result->design.layer_count() != seen_result_->design.layer_count()) {
      state_.layer_camera = state_.section_camera = state_.blend_camera = {};
      state_.layer = result->design.layer_count() / 2;
      state_.picked_px = result->telling_px;
    }
  }
  if (awaited_ && result && !session_.task().busy()) {
    if (awaited_->layer < 0) {
      awaited_->layer = result->design.layer_count() / 2;
      awaited_->picked_px = result->telling_px;
    }
    state_ = *awaited_;
  }
  if (!session_.task().busy()) awaited_.reset();
  seen_mesh_ = session_.model().mesh;
  seen_result_ = result;
  if (state_.view != View::kPaths) state_.play_started_s.reset();
  if (!result) return;
  if (state_.view > View::kSection &&
      result->chosen().settings.printer.laser() != (state_.view == View::kPaths)) {
    state_.view = View::kSection;
  }

  if (const std::optional<Finding> finding = session_.TakeFindingToShow()) {
    constexpr double kDotsPerPixel = 4;
    const Panel& panel = result->cure_model.panel;
    state_.view = View::kCure;
    state_.layer = finding->layer;
    state_.strength = finding->kind == Finding::kCloses     ? Strength::kStrongest
                      : finding->kind >= Finding::kVanishes ? Strength::kWeakest
                                                            : state_.strength;
    state_.picked_px = finding->pixel;
    state_.layer_camera = {{(finding->pixel[0] + 0.5) * panel.pitch_x_um,
                            (finding->pixel[1] + 0.5) * panel.pitch_y_um},
                           panel.pitch_x_um / Px(kDotsPerPixel),
                           finding->volume_mm3 >= 1 || finding->kind == Finding::kEmptyLayers};
  }
  if (!ImGui::GetIO().WantTextInput) {
    state_.layer += ImGui::IsKeyPressed(ImGui::GetKeyIndex(ImGuiKey_UpArrow)) -
                    ImGui::IsKeyPressed(ImGui::GetKeyIndex(ImGuiKey_DownArrow));
    for (const ImWchar key : ImGui::GetIO().InputQueueCharacters) {
      const View last = result->chosen().settings.printer.laser() ? View::kSection : View::kColumn;
      if (key >= '1' && key <= '1' + static_cast<int>(last))
        state_.view = static_cast<View>(key - '1');
      if (key == '6' && last == View::kSection) state_.view = View::kPaths;
      if (key == 'f') state_.FitCameras();
    }
  }
  state_.layer = std::clamp(state_.layer, 0, result->chosen().layer_count() - 1);
}

void ViewPanel::DrawToolbar(const Rect& area) {
  const std::shared_ptr<const Comparison>& result = session_.result();
  StartRow(area);
  ImGui::BeginDisabled(!result);
  if (result && result->chosen().settings.printer.laser()) {
    constexpr int kPaths = static_cast<int>(View::kSection) + 1;
    int index = std::min(kPaths, static_cast<int>(state_.view));
    Segments("view", {"3D", "Mask", "Dose", "Cure", "Section", "Paths"}, index);
    state_.view = index == kPaths ? View::kPaths : static_cast<View>(index);
  } else {
    Segments("view", {"3D", "Mask", "Dose", "Cure", "Section", "Blend", "Column"}, state_.view);
  }
  ImGui::EndDisabled();
  if (result && result->has_two_plans() && state_.view != View::kModel) {
    ImGui::SameLine(0, Px(16));
    const std::array<std::string, 3> sides = {"Both", result->Title(Comparison::kPlain),
                                              result->Title(Comparison::kChosen)};
    int shown = static_cast<int>(state_.sides);
    const float room = area.x1 - ImGui::GetCursorScreenPos().x;
    if (room > Px(245)) {
      Segments("show", sides, shown);
    } else {
      ImGui::SetNextItemWidth(std::min(room - Px(54), Px(100)));
      shown = DropDown("show", sides[shown], sides);
    }
    if (shown >= 0) state_.sides = static_cast<Sides>(shown);
  }
  ImGui::SameLine(0, Px(10));
  if (Button("Fit",
             "Shows the whole part (F). Scroll or pinch to zoom, and drag to move. The keys 1 to 7 "
             "pick a view."))
    state_.FitCameras();
}

void ViewPanel::DrawSectionControls(const Rect& area) {
  StartRow(area);
  ImGui::AlignTextToFramePadding();
  Text("Showing", colour::kMuted);
  ImGui::SameLine();
  Segments("section", {"Mask", "Dose", "Cure"}, state_.section_shading);
  ImGui::SameLine(0, Px(16));
  Text("through", colour::kMuted);
  ImGui::SameLine();
  if (Segments("cut", {"Column", "Row"}, state_.section_axis)) state_.section_camera = {};
  ImGui::SameLine();
  const Box footprint = session_.result()->design.Footprint();
  const bool row = state_.section_axis == 1;
  int& position = state_.picked_px[state_.section_axis];
  ImGui::SetNextItemWidth(std::max(Px(40), area.x1 - ImGui::GetCursorScreenPos().x - Px(60)));
  ImGui::SliderInt("##position", &position, row ? footprint.y0 : footprint.x0,
                   (row ? footprint.y1 : footprint.x1) - 1, "", ImGuiSliderFlags_NoInput);
  MarkItem("position", std::to_string(position));
  Tooltip("The row or column of the masks that the section goes through.");
  ImGui::SameLine();
  Text(std::to_string(position), colour::kText, Font::kStrong);
}

void ViewPanel::DrawLayerSlider(Rect area) {
  const Comparison& result = *session_.result();
  const Rect title = area.CutTop(Px(30));
  const Rect values = area.CutBottom(Px(48));
  const float middle = area.centre().x;
  DrawText(title.centre(), {0.5f, 0.5f}, "Layer", colour::kMuted);
  DrawText({middle, values.y0 + Px(6)}, {0.5f, 0}, std::to_string(state_.layer), colour::kText,
           Font::kStrong);
  DrawText({middle, values.y0 + Px(24)}, {0.5f, 0},
           fmt::format("{:.2f} mm", (state_.layer + 1) * result.cure_model.layer_um / 1000),
           colour::kMuted);
  if (area.empty()) return;
  ImGui::SetCursorScreenPos({std::round(middle - Px(9)), area.y0});
  ImGui::VSliderInt("##layer", {Px(18), area.height()}, &state_.layer, 0,
                    result.chosen().layer_count() - 1, "", ImGuiSliderFlags_NoInput);
  MarkItem("layer", std::to_string(state_.layer));
  Tooltip("The layer, counted from 0 at the platform. The up and down keys step through them.");
}

void ViewPanel::DrawCut(const Rect& area) {
  const bool of_layer =
      state_.view == View::kMask || state_.view == View::kDose || state_.view == View::kCure;
  if (of_layer) preview_.Follow(session_, state_.layer);
  if (!of_layer || !preview_.comparison())
    return DrawCutView(area, session_.result(), state_, sampler_);
  Mark("preview", area, preview_.busy() ? "solving" : "current");
  // A preview holds only its own layer, which shows until the next is ready.
  const int wanted = std::exchange(state_.layer, preview_.layer());
  DrawCutView(area, preview_.comparison(), state_, sampler_);
  state_.layer = wanted;
}

void ViewPanel::Draw(Rect area) {
  FollowSession();
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {0, 0});
  BeginPanel("views", area, colour::kCanvas,
             ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse);
  ImGui::PopStyleVar();
  DrawToolbar(area.CutTop(Px(44)));
  const std::shared_ptr<const Comparison>& result = session_.result();
  if (state_.view == View::kModel) {
    if (result) DrawLayerSlider(area.CutRight(Px(76)));
    DrawModelView(area, session_, state_, renderer_);
  } else if (state_.view == View::kPaths) {
    const Rect controls = area.CutTop(Px(28));
    StartRow(controls);
    DrawPathControls(controls, result->chosen(), state_);
    DrawPatternTable(area.CutBottom(Px(session_.pattern_reports().empty() ? 40 : 256)), session_);
    DrawPathLegend(area.CutBottom(Px(32)), result->chosen().settings.printer, state_.path_colour);
    DrawLayerSlider(area.CutRight(Px(76)));
    DrawCutView(area, result, state_, sampler_);
  } else {
    if (state_.upright()) DrawSectionControls(area.CutTop(Px(28)));
    const Comparison& shown =
        preview_.comparison() && !state_.upright() ? *preview_.comparison() : *result;
    if (state_.ShowsStrength() && !IsExact(shown.chosen().settings))
      DrawStrengthControls(area.CutTop(Px(32)), state_);
    if (state_.view == View::kColumn) {
      DrawColumnPlot(area.CutBottom(std::round(area.height() / 2)), sampler_);
    } else if (state_.view == View::kBlend) {
      DrawBlendPlot(area.CutBottom(std::round(0.38f * area.height())), sampler_);
    } else {
      DrawDosePlot(area.CutBottom(std::min(Px(160), std::round(area.height() / 3))), sampler_,
                   state_);
    }
    const Rect legend = area.CutBottom(Px(32));
    state_.view == View::kBlend ? DrawBlendLegend(legend) : DrawLegend(legend, state_.shading());
    DrawLayerSlider(area.CutRight(Px(76)));
    DrawCut(area);
  }
  ImGui::End();
}

}  // namespace vatplan
