#include "web/panels/top_bar.h"

#include "core/base/error.h"
#include "core/plan/setting_table.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// A profile with a value out of range could not be opened again.
void SaveProfile(Session& session, const std::string& name, const std::string& text) {
  try {
    CheckSettings(session.settings());
    browser::Download(name, text);
  } catch (const Error& error) {
    session.ShowError(error.what());
  }
}

void DrawSaveMenu(Session& session) {
  const Settings& settings = session.settings();
  if (MenuEntry("Plan (.vatplan)", "The model, settings, masks and report, to open again later.",
                session.result() && !session.task().busy())) {
    session.Export(FindJobFormat("vatplan"));
  }
  if (MenuEntry("Printer profile (.json)")) {
    SaveProfile(session, "printer.json", PrinterText(settings.printer));
  }
  if (MenuEntry("Resin profile (.json)")) {
    SaveProfile(session, "resin.json", ResinText(settings.resin));
  }
}

}  // namespace

void DrawTopBar(const Rect& area, Session& session) {
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {Px(14), Px(9)});
  BeginPanel("top bar", area, colour::kPanel);
  ImGui::PopStyleVar();
  ImGui::AlignTextToFramePadding();
  Text("Vatplan", colour::kAccent, Font::kStrong);
  ImGui::SameLine(0, Px(20));
  if (Button("Open",
             "An STL model, a .vatplan, or a printer or resin profile. You can also drop a "
             "file anywhere on the page.")) {
    browser::ChooseFile();
  }
  ImGui::SameLine();
  if (BeginButtonMenu("Samples")) {
    for (const Sample& sample : Samples()) {
      if (MenuEntry(std::string(sample.title), sample.summary)) session.OpenSample(sample);
    }
    ImGui::EndPopup();
  }
  ImGui::SameLine();
  if (BeginButtonMenu("Save")) {
    DrawSaveMenu(session);
    ImGui::EndPopup();
  }
  ImGui::SameLine();
  RightText("Drop an STL anywhere. It stays on this computer.", colour::kMuted);
  ImGui::End();
}

}  // namespace vatplan
