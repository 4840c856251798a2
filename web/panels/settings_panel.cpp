#include "web/panels/settings_panel.h"

#include "core/plan/exposure.h"
#include "core/plan/scenarios.h"
#include "web/panels/model_rows.h"
#include "web/panels/profile_rows.h"
#include "web/panels/region_rows.h"
#include "web/panels/setting_row.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

void DrawGroup(SettingGroup group, Settings& settings) {
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group == group && !spec.advanced) DrawSettingRow(spec, settings);
  }
}

void DrawAdvanced(Settings& settings) {
  ImGui::Dummy({0, Px(3)});
  ImGui::PushStyleColor(ImGuiCol_Header, colour::kPanel);
  ImGui::PushFont(GetFont(Font::kStrong));
  const bool open = ImGui::CollapsingHeader("Advanced");
  ImGui::PopFont();
  ImGui::PopStyleColor();
  MarkItem("Advanced");
  if (!open) return;
  if (ImGui::IsItemToggledOpen()) ImGui::SetScrollHereY(0);
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.advanced) DrawSettingRow(spec, settings);
  }
}

void DrawAction(const Rect& area, Session& session) {
  BeginPanel("action", area, colour::kPanel);
  const ImVec2 room = ImGui::GetContentRegionAvail();
  if (session.task().busy()) {
    const Progress progress = session.task().progress();
    const std::string text = fmt::format("{} {:.0f}%", session.activity(), 100 * progress.fraction);
    const float cancel_width = Px(72);
    ImGui::ProgressBar(static_cast<float>(progress.fraction),
                       {room.x - cancel_width - ImGui::GetStyle().ItemSpacing.x, room.y}, "");
    MarkItem("progress", text);
    DrawText({ImGui::GetItemRectMin().x + Px(10), area.centre().y}, {0, 0.5f}, text, colour::kText);
    ImGui::SameLine();
    if (Button("Cancel", "", {cancel_width, room.y})) session.Cancel();
  } else {
    ImGui::BeginDisabled(!session.model().mesh);
    if (ActionButton("Plan", room)) session.StartPlanning();
    ImGui::EndDisabled();
  }
  ImGui::End();
}

}  // namespace

void DrawSettingsPanel(Rect area, Session& session) {
  const Rect action = area.CutBottom(Px(60));
  Settings& settings = session.settings();
  BeginPanel("settings", area, colour::kPanel);
  Mark("settings", area);
  DrawModelRows(session);
  DrawPrinterRow(session);
  const Printer& valid = session.valid_settings().printer;
  const std::array<double, 2> pitch_um = settings.printer.pitch_um;
  DrawGroup(SettingGroup::kPrinter, settings);
  Printer& printer = settings.printer;
  // From the last valid figures, because a half-typed pitch is no base.
  if (printer.pitch_um != pitch_um && printer.blur_range.Holds(printer.blur_um) &&
      valid.blur_range.Holds(valid.blur_um)) {
    printer.blur_um = valid.blur_um;
    printer.blur_range = valid.blur_range;
    FollowPitch(valid.pitch_um, printer);
  }
  DrawResinRow(session);
  DrawGroup(SettingGroup::kResin, settings);
  if (settings.printer.continuous()) {
    for (const SettingAlias& alias : SettingAliases()) DrawAliasRow(alias, settings);
  }
  Heading("Method");
  DrawGroup(SettingGroup::kProcess, settings);
  if (DoseIsGuessed(settings) && printer.process == "layered" && !settings.process.exposure_s) {
    Paragraph(
        SuggestsUsualExposure(settings)
            ? "That exposure is usual for this kind of printer. Type the one that works for you."
            : "Type the exposure that works for you: the dose is judged from it.",
        colour::kMuted);
    MarkItem("exposure advice", SuggestsUsualExposure(settings) ? "usual" : "suggested");
  }
  DrawRegions(session);
  DrawAdvanced(settings);
  ImGui::End();
  DrawAction(action, session);
}

}  // namespace vatplan
