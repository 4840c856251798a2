#include "web/panels/machine_panel.h"

#include <map>

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

std::string SectionTitle(const std::string& section) {
  static const std::map<std::string, std::string> kTitles = {
      {"stage", "Z stage"}, {"display", "Display"}, {"projector", "Projector"},
      {"light", "Light"},   {"galvo", "Laser"},     {"sensor", "Photoresistor"}};
  const auto title = kTitles.find(section);
  return title == kTitles.end() ? section : title->second;
}

// A name can be typed too: Klipper's port is in no list.
void EditConnector(const std::string& name, MachineForm::Field& field, PrintSession& printer) {
  const float button_width = ImGui::GetFrameHeight();
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x - button_width - Px(3));
  field.text = TextField(name, field.text, "none").value_or(field.text);
  ImGui::SameLine(0, Px(3));
  const std::string menu = name + "/list";
  if (ImGui::ArrowButton(menu.c_str(), ImGuiDir_Down)) {
    printer.ListConnectors();
    ImGui::OpenPopup(menu.c_str());
  }
  MarkItem(menu);
  if (!ImGui::BeginPopup(menu.c_str())) return;
  const auto entry = [&](const std::string& value, const std::string& label,
                         const std::string& detail) {
    if (ImGui::MenuItem(label.c_str(), detail.c_str())) field.text = value;
    MarkItem(menu + "/" + label);
  };
  entry("", "none", "");
  for (const MachineForm::Connector& found :
       field.type == "port" ? printer.form().ports : printer.form().monitors) {
    entry(found.name, found.name, found.description);
  }
  ImGui::EndPopup();
}

void DrawMachineField(MachineForm::Field& field, PrintSession& printer) {
  const std::string name = field.section + "/" + field.key;
  BeginRow(field.label);
  if (field.type == "port" || field.type == "monitor") {
    EditConnector(name, field, printer);
  } else if (field.type == "choice") {
    const int picked = DropDown(name, field.text, field.choices);
    if (picked >= 0) field.text = field.choices[picked];
  } else if (field.type == "switch") {
    bool on = field.text == "yes";
    Switch(name, on);
    field.text = on ? "yes" : "no";
  } else {
    field.text = TextField(name, field.text).value_or(field.text);
  }
  EndRow(field.unit, field.help);
}

void DrawConnection(const Rect& area, PrintSession& printer) {
  BeginPanel("connection", area, colour::kPanel);
  ImGui::BeginDisabled(!printer.CanAct());
  const ImVec2 room = ImGui::GetContentRegionAvail();
  if (printer.form().edited()) {
    if (ActionButton("Save settings", room)) printer.SaveMachine();
  } else if (printer.status() && printer.status()->connected) {
    if (Button("Disconnect", "Turns a lamp off, and closes the ports and the masks' window.", room))
      printer.Command("/disconnect");
  } else if (ActionButton("Connect", room)) {
    printer.Command("/connect");
  }
  ImGui::EndDisabled();
  ImGui::End();
}

}  // namespace

void DrawMachinePanel(Rect area, PrintSession& printer) {
  const Rect connection = area.CutBottom(Px(60));
  MachineForm& form = printer.form();
  BeginPanel("machine", area, colour::kPanel);
  Mark("machine", area);
  if (printer.status() && printer.status()->is_virtual) {
    Paragraph(
        "This printer is virtual: whatever you choose here is emulated. For a real one, run "
        "\"vatplan serve\" without --virtual.",
        colour::kMuted);
  }
  ImGui::BeginDisabled(!printer.status() || !printer.status()->idle());
  std::string section;
  for (MachineForm::Field& field : form.fields) {
    if (std::exchange(section, field.section) != field.section) Heading(SectionTitle(section));
    if (form.Applies(field)) DrawMachineField(field, printer);
  }
  ImGui::EndDisabled();
  if (!form.saved.empty()) {
    ImGui::Dummy({0, Px(4)});
    if (Button("Download machine file",
               "For vatplan print --machine, or to add a laser's measured grid. Open takes it "
               "back.")) {
      browser::Download("machine.json", form.saved);
    }
  }
  ImGui::End();
  DrawConnection(connection, printer);
}

}  // namespace vatplan
