#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "web/ui/rect.h"
#include "web/ui/theme.h"

// The planner's building blocks. None treats its text as a format string.

namespace vatplan {

// A fixed window. Always pair with ImGui::End.
void BeginPanel(const char* name, const Rect& area, ImU32 background, ImGuiWindowFlags flags = 0);

void Text(std::string_view text, ImU32 colour = colour::kText, Font font = Font::kBody);
void Paragraph(std::string_view text, ImU32 colour = colour::kText);
// Against the right edge of the window or table cell.
void RightText(std::string_view text, ImU32 colour = colour::kText, Font font = Font::kBody);
void Heading(std::string_view text);
// For the last item.
void Tooltip(std::string_view text);

// A label, and a value against the right edge that is a landmark under the label.
void Fact(const std::string& label, const std::string& value);

// A setting's label, its fields between these two calls, and its unit. Returns the fields' width.
float BeginRow(std::string_view label);
void EndRow(std::string_view unit, std::string_view tooltip);
// Both are landmarks under `name`. Returns the text if the user has just changed it.
std::optional<std::string> TextField(const std::string& name, const std::string& text,
                                     const std::string& hint = "");
void Switch(const std::string& name, bool& on);

// Draws text at a place; `anchor` runs from (0, 0), its top left, to (1, 1). Returns its size.
ImVec2 DrawText(ImVec2 at, ImVec2 anchor, std::string_view text, ImU32 colour,
                Font font = Font::kBody, ImU32 background = 0);

// Each of these is a landmark under its label.
bool Button(const std::string& label, std::string_view tooltip = "", ImVec2 size = {0, 0});
bool ActionButton(const std::string& label, ImVec2 size);
bool MenuEntry(const std::string& label, std::string_view tooltip = "", bool enabled = true,
               const char* keys = nullptr);
// Opens a menu under the button. If it returns true, add entries and call ImGui::EndPopup.
bool BeginButtonMenu(const std::string& label);

// A row of buttons of which one is on. Each is a landmark under "group/label".
bool Segments(const std::string& group, std::span<const std::string> labels, int& selected);

template <typename Enum>
bool Segments(const std::string& group, std::initializer_list<std::string> labels, Enum& selected) {
  int index = static_cast<int>(selected);
  const bool changed = Segments(group, std::span(labels.begin(), labels.size()), index);
  selected = static_cast<Enum>(index);
  return changed;
}

// A drop-down list, whose entries are landmarks under "name/choice". Returns the index that was
// picked in this frame, or -1. `tooltips` may be empty.
int DropDown(const std::string& name, const std::string& shown,
             std::span<const std::string> choices, std::span<const std::string> tooltips = {});

}  // namespace vatplan
