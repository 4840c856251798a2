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

Command DrawEditMenu(const History& history, Screen& screen) {
  Command command = Command::kNone;
  if (MenuEntry("Undo", "", history.CanUndo(), "Ctrl+Z")) command = Command::kUndo;
  if (MenuEntry("Redo", "", history.CanRedo(), "Ctrl+Y")) command = Command::kRedo;
  if (MenuEntry("Plan again", "", true, "Ctrl+Enter")) command = Command::kPlan;
  if (MenuEntry("Copy a link",
                "It opens this sample or lesson with these settings and this view.")) {
    command = Command::kCopyLink;
  }
  if (MenuEntry(screen.for_projector ? "Dark theme" : "Projector theme",
                "The projector theme is light, with large type.")) {
    screen.for_projector = !screen.for_projector;
  }
  return command;
}

Command DrawSaveMenu(Session& session) {
  const Settings& settings = session.settings();
  const bool planned = session.result() && !session.task().busy();
  Command command = Command::kNone;
  if (MenuEntry("Plan (.vatplan)", "The model, settings, masks and report, to open again later.",
                planned, "Ctrl+S")) {
    command = Command::kSavePlan;
  }
  if (MenuEntry("Report (.html)", "One page with the prediction, the checks and the settings.",
                planned)) {
    session.ExportReport();
  }
  if (MenuEntry("This view (.png)")) command = Command::kSavePicture;
  if (MenuEntry("Its plots' data (.csv)")) command = Command::kSavePlots;
  if (MenuEntry("Printer profile (.json)")) {
    SaveProfile(session, "printer.json", PrinterText(settings.printer));
  }
  if (MenuEntry("Resin profile (.json)")) {
    SaveProfile(session, "resin.json", ResinText(settings.resin));
  }
  return command;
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
  if (!browser::HasThreads()) text = "One thread. " + text;
  RightText(text, trouble ? colour::kError : colour::kMuted);
  MarkItem("bridge status", text);
}

}  // namespace

Command DrawTopBar(const Rect& area, Session& session, PrintSession& printer,
                   const History& history, Screen& screen) {
  Command command = Command::kNone;
  Tab& tab = screen.tab;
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
    command = Command::kOpen;
  }
  ImGui::SameLine();
  if (BeginButtonMenu("Samples")) {
    for (const Sample& sample : Samples()) {
      if (MenuEntry(std::string(sample.title), sample.summary)) {
        session.OpenSample(sample);
        tab = Tab::kPlan;
      }
    }
    ImGui::EndPopup();
  }
  ImGui::SameLine();
  if (BeginButtonMenu("Save")) {
    command = DrawSaveMenu(session);
    ImGui::EndPopup();
  }
  ImGui::SameLine();
  if (BeginButtonMenu("More")) {
    command = DrawEditMenu(history, screen);
    ImGui::EndPopup();
  }
  ImGui::SameLine(std::max(ImGui::GetItemRectMax().x + Px(20), area.centre().x - Px(160)));
  Segments("tab", {"Plan", "Calibrate", "Scatter", "Print", "Learn"}, tab);
  // The Print tab has a larger one.
  if (tab != Tab::kPrint && printer.status() && !printer.status()->idle()) {
    ImGui::SameLine(0, Px(20));
    DrawStopButton(printer, {Px(90), 0}, Font::kStrong);
  }
  ImGui::SameLine();
  DrawBridgeStatus(printer);
  ImGui::End();
  return command;
}

}  // namespace vatplan
