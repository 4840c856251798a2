#include "web/ui/widgets.h"

#include <imgui_internal.h>

#include <array>
#include <cfloat>
#include <cmath>

#include "core/base/text.h"
#include "web/platform/browser.h"
#include "web/ui/landmarks.h"

namespace vatplan {
namespace {

ImVec2 TextSize(std::string_view text, Font font) {
  const ImFont* face = GetFont(font);
  return face->CalcTextSizeA(face->FontSize, FLT_MAX, 0, text.data(), text.data() + text.size());
}

}  // namespace

void BeginPanel(const char* name, const Rect& area, ImU32 background, ImGuiWindowFlags flags) {
  ImGui::SetNextWindowPos(area.min());
  ImGui::SetNextWindowSize({std::max(1.0f, area.width()), std::max(1.0f, area.height())});
  // The frame is cleared to that colour, and filling it again is slow without a graphics card.
  if (background == ImGui::GetColorU32(ImGuiCol_WindowBg)) flags |= ImGuiWindowFlags_NoBackground;
  ImGui::PushStyleColor(ImGuiCol_WindowBg, background);
  ImGui::Begin(name, nullptr,
               flags | ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize |
                   ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoBringToFrontOnFocus |
                   ImGuiWindowFlags_NoFocusOnAppearing);
  ImGui::PopStyleColor();
  if (background == colour::kCanvas) Mark("view", area);
  // A finger has no wheel.
  if (ImGui::IsWindowHovered(ImGuiHoveredFlags_AllowWhenBlockedByActiveItem) &&
      ImGui::IsMouseDragging(ImGuiMouseButton_Left) &&
      ImGui::GetActiveID() == ImGui::GetCurrentWindow()->MoveId) {
    ImGui::SetScrollY(ImGui::GetScrollY() - ImGui::GetIO().MouseDelta.y);
  }
}

void Text(std::string_view text, ImU32 colour, Font font) {
  ImGui::PushFont(GetFont(font));
  ImGui::PushStyleColor(ImGuiCol_Text, colour);
  ImGui::TextUnformatted(text.data(), text.data() + text.size());
  ImGui::PopStyleColor();
  ImGui::PopFont();
}

void Paragraph(std::string_view text, ImU32 colour) {
  ImGui::PushTextWrapPos(0);
  Text(text, colour);
  ImGui::PopTextWrapPos();
}

void RightText(std::string_view text, ImU32 colour, Font font) {
  const float spare = ImGui::GetContentRegionAvail().x - std::ceil(TextSize(text, font).x);
  ImGui::SetCursorPosX(ImGui::GetCursorPosX() + std::max(0.0f, spare));
  Text(text, colour, font);
}

void Heading(std::string_view text) {
  if (ImGui::GetCursorPosY() > ImGui::GetStyle().WindowPadding.y) ImGui::Dummy({0, Px(3)});
  Text(text, colour::kText, Font::kStrong);
}

void Tooltip(std::string_view text) {
  if (text.empty() || !ImGui::IsItemHovered(ImGuiHoveredFlags_AllowWhenDisabled) ||
      ImGui::IsAnyItemActive()) {
    return;
  }
  ImGui::BeginTooltip();
  ImGui::PushTextWrapPos(Px(320));
  Text(text);
  ImGui::PopTextWrapPos();
  MarkItem("tooltip", std::string(text));
  ImGui::EndTooltip();
}

void Fact(const std::string& label, const std::string& value) {
  Text(label, colour::kMuted);
  ImGui::SameLine();
  RightText(value);
  MarkItem(label, value);
}

float BeginRow(std::string_view label) {
  constexpr float kLabelWidth = 114;
  constexpr float kUnitWidth = 54;
  const float left = ImGui::GetCursorPosX();
  const float field_width = ImGui::GetContentRegionAvail().x - Px(kLabelWidth + kUnitWidth);
  ImGui::BeginGroup();
  ImGui::AlignTextToFramePadding();
  Text(label, colour::kMuted);
  ImGui::SameLine();
  ImGui::SetCursorPosX(left + Px(kLabelWidth));
  ImGui::PushItemWidth(field_width);
  ImGui::PushStyleVar(ImGuiStyleVar_FramePadding, {Px(6), ImGui::GetStyle().FramePadding.y});
  return field_width;
}

void EndRow(std::string_view unit, std::string_view tooltip) {
  ImGui::PopStyleVar();
  ImGui::PopItemWidth();
  if (!unit.empty()) {
    ImGui::SameLine(0, Px(5));
    Text(unit, colour::kMuted);
  }
  ImGui::EndGroup();
  Tooltip(tooltip);
}

std::optional<std::string> TextField(const std::string& name, const std::string& text,
                                     const std::string& hint) {
  std::array<char, 512> buffer = {};
  text.copy(buffer.data(), buffer.size() - 1);
  const bool changed = ImGui::InputTextWithHint(("##" + name).c_str(), hint.c_str(), buffer.data(),
                                                buffer.size(), ImGuiInputTextFlags_AutoSelectAll);
  MarkItem(name, text);
  if (ImGui::IsItemActivated()) browser::Post("edit", text);
  if (!changed) return std::nullopt;
  return std::string(Trim(buffer.data()));
}

void Switch(const std::string& name, bool& on) {
  ImGui::Checkbox(("##" + name).c_str(), &on);
  MarkItem(name, on ? "yes" : "no");
}

ImVec2 DrawText(ImVec2 at, ImVec2 anchor, std::string_view text, ImU32 colour, Font font,
                ImU32 background) {
  const ImVec2 size = TextSize(text, font);
  const ImVec2 corner = {std::round(at.x - anchor.x * size.x),
                         std::round(at.y - anchor.y * size.y)};
  ImDrawList& list = *ImGui::GetWindowDrawList();
  const Rect plate = Rect{corner.x, corner.y, corner.x + size.x, corner.y + size.y}.Inset(-Px(3));
  list.AddRectFilled(plate.min(), plate.max(), background, Px(3));
  const ImFont* face = GetFont(font);
  list.AddText(face, face->FontSize, corner, colour, text.data(), text.data() + text.size());
  return size;
}

bool Button(const std::string& label, std::string_view tooltip, ImVec2 size) {
  const bool pressed = ImGui::Button(label.c_str(), size);
  MarkItem(label);
  Tooltip(tooltip);
  return pressed;
}

bool ActionButton(const std::string& label, ImVec2 size) {
  ImGui::PushStyleColor(ImGuiCol_Button, colour::kAction);
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, colour::kActionHovered);
  ImGui::PushStyleColor(ImGuiCol_Text, colour::kOnAction);
  ImGui::PushFont(GetFont(Font::kStrong));
  const bool pressed = Button(label, "", size);
  ImGui::PopFont();
  ImGui::PopStyleColor(3);
  return pressed;
}

bool MenuEntry(const std::string& label, std::string_view tooltip, bool enabled, const char* keys) {
  const bool picked = ImGui::MenuItem(label.c_str(), keys, false, enabled);
  MarkItem(label);
  Tooltip(tooltip);
  return picked;
}

bool BeginButtonMenu(const std::string& label) {
  if (Button(label)) ImGui::OpenPopup(label.c_str());
  ImGui::SetNextWindowPos({ImGui::GetItemRectMin().x, ImGui::GetItemRectMax().y + Px(4)});
  return ImGui::BeginPopup(label.c_str());
}

bool Segments(const std::string& group, std::span<const std::string> labels, int& selected) {
  const int before = selected;
  ImGui::PushID(group.c_str());
  for (int i = 0; i < static_cast<int>(labels.size()); ++i) {
    if (i > 0) ImGui::SameLine(0, Px(2));
    const bool on = i == before;
    ImGui::PushStyleColor(ImGuiCol_Button, on ? colour::kSelected : colour::kField);
    ImGui::PushStyleColor(ImGuiCol_ButtonHovered, on ? colour::kSelected : colour::kFieldHovered);
    if (ImGui::Button(labels[i].c_str())) selected = i;
    ImGui::PopStyleColor(2);
    MarkItem(group + "/" + labels[i], on ? "on" : "off");
  }
  ImGui::PopID();
  return selected != before;
}

int DropDown(const std::string& name, const std::string& shown,
             std::span<const std::string> choices, std::span<const std::string> tooltips) {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  Mark(name,
       {corner.x, corner.y, corner.x + ImGui::CalcItemWidth(), corner.y + ImGui::GetFrameHeight()},
       shown);
  int picked = -1;
  if (!ImGui::BeginCombo(("##" + name).c_str(), shown.c_str(), ImGuiComboFlags_HeightLargest))
    return picked;
  for (int i = 0; i < static_cast<int>(choices.size()); ++i) {
    if (ImGui::Selectable(choices[i].c_str(), choices[i] == shown)) picked = i;
    MarkItem(name + "/" + choices[i]);
    if (!tooltips.empty()) Tooltip(tooltips[i]);
  }
  ImGui::EndCombo();
  return picked;
}

}  // namespace vatplan
