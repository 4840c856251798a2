#include "web/panels/profile_rows.h"

#include "core/base/error.h"
#include "core/plan/setting_table.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

std::string FileText(const Printer& printer) { return PrinterText(printer); }
std::string FileText(const Resin& resin) { return ResinText(resin); }

template <typename Profile>
void DrawProfileMenu(const std::string& title, Session& session) {
  // Only one menu is open at a time.
  static std::string name;
  Settings& settings = session.settings();
  Shelf& shelf = session.shelf();
  const auto& profile = ProfileIn<Profile>(settings);
  const bool saved = shelf.Find<Profile>(profile.name) != nullptr;
  if (ImGui::IsWindowAppearing()) name = saved ? profile.name : "my " + profile.name;
  ImGui::SetNextItemWidth(Px(220));
  name = TextField("profile name", name, "Name").value_or(name);
  try {
    if (MenuEntry("Save under this name",
                  "It stays in this browser, in the list beside this menu."))
      shelf.Save<Profile>(name, settings);
    if (MenuEntry("Rename to this", "", saved && name != profile.name))
      shelf.Rename<Profile>(name, settings);
    ImGui::Separator();
    if (MenuEntry("Export", "Downloads it as a file, which the command line takes too.")) {
      CheckSettings(settings);
      browser::Download(title == "Printer" ? "printer.json" : "resin.json", FileText(profile));
    }
  } catch (const Error& error) {
    session.ShowError(error.what());
  }
  if (MenuEntry("Import", "Adds a profile's file to the list.")) browser::ChooseFile();
  const bool deleting = ImGui::BeginMenu("Delete", saved);
  if (!deleting) return MarkItem("Delete");
  if (MenuEntry("Yes, delete it")) shelf.Delete<Profile>(settings);
  ImGui::EndMenu();
}

// Returns the one that was picked in this frame.
template <typename Profile>
std::optional<Profile> DrawProfileRow(const std::string& title, Session& session) {
  const auto& profile = ProfileIn<Profile>(session.settings());
  ImGui::Dummy({0, Px(3)});
  ImGui::AlignTextToFramePadding();
  Text(title, colour::kText, Font::kStrong);
  ImGui::SameLine(Px(80));
  std::vector<const Profile*> choices;
  std::vector<std::string> names;
  std::vector<std::string> sources;
  bool edited = false;
  for (const std::span<const Profile> list :
       {std::span(session.shelf().own<Profile>()), BuiltIn<Profile>()}) {
    for (const Profile& known : list) {
      choices.push_back(&known);
      names.push_back(known.name);
      sources.push_back(known.source);
      edited = edited || (known.name == profile.name && known != profile);
    }
  }
  const float menu_width = Px(28);
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x - menu_width - Px(4));
  const int picked = DropDown(title, profile.name + (edited ? " (edited)" : ""), names, sources);
  Tooltip(profile.source);
  std::optional<Profile> chosen = picked >= 0 ? std::optional(*choices[picked]) : std::nullopt;
  ImGui::SameLine(0, Px(4));
  const std::string menu = title + " menu";
  if (ImGui::Button(("…##" + menu).c_str(), {menu_width, 0})) ImGui::OpenPopup(menu.c_str());
  MarkItem(menu);
  Tooltip("Save, rename, delete, export or import your own.");
  if (ImGui::BeginPopup(menu.c_str())) {
    DrawProfileMenu<Profile>(title, session);
    ImGui::EndPopup();
  }
  return chosen;
}

}  // namespace

void DrawPrinterRow(Session& session) {
  if (const auto picked = DrawProfileRow<Printer>("Printer", session)) session.SetPrinter(*picked);
}

void DrawResinRow(Session& session) {
  if (const auto picked = DrawProfileRow<Resin>("Resin", session)) session.SetResin(*picked);
}

}  // namespace vatplan
