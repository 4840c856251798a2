#include "web/panels/model_rows.h"

#include "core/base/text.h"
#include "web/panels/setting_row.h"
#include "web/state/plate_editor.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// Returns whether every value is in range.
bool DrawPlacement(const std::string& name, Settings& settings) {
  const bool drawing = FileEnding(name) == "svg" || FileEnding(name) == "png";
  bool valid = true;
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group != SettingGroup::kPlacement) continue;
    if (spec.key == "extrude_mm" && !drawing && !settings.placement.extrude_mm) continue;
    valid = DrawSettingRow(spec, settings) && valid;
  }
  return valid;
}

void DrawPart(Session& session) {
  const std::vector<Part>& parts = session.model().parts;
  int& picked = session.picked_part();
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Part& part : parts)
    names.push_back(fmt::format("{}: {}", names.size() + 1, part.name));
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x);
  if (const int chosen = DropDown("part", names[picked], names); chosen >= 0) picked = chosen;
  Settings own = session.settings();
  own.placement = parts[picked].placement;
  if (DrawPlacement(parts[picked].name, own) && own.placement != parts[picked].placement) {
    PlacePart(session, picked, own.placement);
  }
}

void DrawPartsMenu(Session& session) {
  const int picked = session.picked_part();
  if (MenuEntry("Add a part", "Another model, on the same plate. Or drop several files at once.")) {
    browser::ChooseFile(browser::Purpose::kPart);
  }
  if (MenuEntry("Duplicate")) AddParts(session, {PartsOf(session)[picked]});
  if (MenuEntry("Lay flat", "Stands the part on its largest flat face."))
    LayPartFlat(session, picked);
  if (MenuEntry("Arrange", "Gathers the parts in the middle of the plate, 2 mm apart.")) {
    ArrangePlate(session);
  }
  if (MenuEntry("Remove", "", session.model().parts.size() > 1)) RemovePart(session, picked);
}

}  // namespace

void DrawModelRows(Session& session) {
  const Model& model = session.model();
  ImGui::AlignTextToFramePadding();
  Text(model.masks ? "Job" : "Model", colour::kText, Font::kStrong);
  ImGui::SameLine(Px(80));
  const bool has_parts = model.mesh && !model.masks;
  const ImVec2 start = ImGui::GetCursorScreenPos();
  const float room = ImGui::GetContentRegionAvail().x - (has_parts ? Px(58) : 0);
  const std::string name =
      model.parts.empty() ? model.name : fmt::format("{} parts", model.parts.size());
  ImGui::PushClipRect(start, {start.x + room - Px(4), start.y + ImGui::GetFrameHeight()}, true);
  Text(name, colour::kMuted);
  ImGui::PopClipRect();
  MarkItem("model name", name);
  if (has_parts) {
    ImGui::SameLine(Px(80) + room);
    if (BeginButtonMenu("Parts")) {
      DrawPartsMenu(session);
      ImGui::EndPopup();
    }
  }
  if (!model.parts.empty()) return DrawPart(session);
  DrawPlacement(model.name, session.settings());
  if (model.likely_scale == 1 || session.settings().placement.scale != 1) return;
  const char* unit = model.likely_scale < 1     ? "microns"
                     : model.likely_scale < 100 ? "inches"
                                                : "metres";
  if (Button(fmt::format("Is it in {}? Scale by {:g}", unit, model.likely_scale),
             "The file has no unit, and is read as millimetres.")) {
    session.settings().placement.scale = model.likely_scale;
  }
}

}  // namespace vatplan
