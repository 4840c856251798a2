#include "web/panels/top_bar.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/setting_table.h"
#include "web/panels/job_panel.h"
#include "web/ui/landmarks.h"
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

void DrawBridgeStatus(PrintSession& printer) {
  const std::optional<PrinterStatus>& status = printer.status();
  std::string text = "No bridge";
  bool trouble = printer.link().state() == BridgeLink::State::kLost;
  if (trouble) text = "The bridge does not answer";
  if (status) {
    text = fmt::format("{}: {}", status->is_virtual ? "Virtual printer" : "Printer",
                       Lowercase(status->Headline()));
    trouble = status->JobIs("interrupted") || status->light == "unconfirmed";
  }
  RightText(text, trouble ? colour::kError : colour::kMuted);
  MarkItem("bridge status", text);
}

}  // namespace

void DrawTopBar(const Rect& area, Session& session, PrintSession& printer, Tab& tab) {
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {Px(14), Px(9)});
  BeginPanel("top bar", area, colour::kPanel);
  ImGui::PopStyleVar();
  ImGui::AlignTextToFramePadding();
  Text("Vatplan", colour::kAccent, Font::kStrong);
  ImGui::SameLine(0, Px(20));
  if (Button("Open",
             "A model (STL, OBJ, 3MF), a drawing (SVG, PNG), a sliced job (SL1, GOO, CTB, NanoDLP, "
             "PNG stack, CLI), a .vatplan, a profile or a machine file. You can also drop a "
             "file anywhere on the page. It stays on this computer.")) {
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
  ImGui::SameLine(std::max(ImGui::GetItemRectMax().x + Px(20), area.centre().x - Px(120)));
  Segments("tab", {"Plan", "Calibrate", "Scatter", "Print"}, tab);
  // The Print tab has a larger one.
  if (tab != Tab::kPrint && printer.status() && !printer.status()->idle()) {
    ImGui::SameLine(0, Px(20));
    DrawStopButton(printer, {Px(90), 0}, Font::kStrong);
  }
  ImGui::SameLine();
  DrawBridgeStatus(printer);
  ImGui::End();
}

}  // namespace vatplan
