#include "web/panels/job_panel.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/base/text.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// One of `count` buttons that share a row.
ImVec2 ButtonSize(int count) {
  const float room = ImGui::GetWindowContentRegionMax().x - ImGui::GetWindowContentRegionMin().x;
  const auto gaps = static_cast<float>(count - 1);
  return {std::floor((room - gaps * ImGui::GetStyle().ItemSpacing.x) / (gaps + 1)), Px(30)};
}

}  // namespace

void DrawStopButton(PrintSession& printer, ImVec2 size, Font font) {
  ImGui::PushStyleColor(ImGuiCol_Text, colour::kOnAction);
  ImGui::PushStyleColor(ImGuiCol_Button, colour::kStop);
  ImGui::PushStyleColor(ImGuiCol_ButtonHovered, colour::kStopHovered);
  ImGui::PushStyleColor(ImGuiCol_ButtonActive, colour::kStopHovered);
  ImGui::PushFont(GetFont(font));
  ImGui::Button("STOP", size);
  ImGui::PopFont();
  ImGui::PopStyleColor(4);
  if (ImGui::IsItemActivated()) printer.Command("/stop");
  MarkItem("STOP");
  Tooltip(
      "Turns the light off and halts the stage at once. It is no substitute for a switch that cuts "
      "the power.");
}

void JobPanel::DrawPlan(const PrinterStatus& status) {
  if (const std::optional<PrinterStatus::Plan>& plan = status.plan) {
    Paragraph(plan->name);
    MarkItem("sent plan", plan->name);
    Fact("Layers", fmt::format("{}, {}", plan->layers, plan->process));
    Fact("Predicted time", FormatDuration(plan->time_s));
  } else {
    Paragraph("The bridge has no plan yet.", colour::kMuted);
  }
}

void JobPanel::DrawStart(const PrinterStatus& status) {
  ImGui::BeginDisabled(!session_.result());
  if (Button("Send plan", "Gives the bridge the Plan tab's result. Nothing moves yet.",
             ButtonSize(2))) {
    printer_.SendPlan();
  }
  ImGui::EndDisabled();
  ImGui::SameLine();
  ImGui::BeginDisabled(!status.plan || printer_.form().edited());
  bool start = ActionButton("Start", ButtonSize(2));
  ImGui::EndDisabled();
  // Only a virtual printer that has not printed yet is surely empty.
  if ((!status.is_virtual || status.job) && std::exchange(start, false)) ImGui::OpenPopup("start");
  if (ImGui::BeginPopup("start")) {
    Text("Is the platform clear, and the cover closed?");
    start = MenuEntry("Yes, start");
    MenuEntry("Not yet");
    ImGui::EndPopup();
  }
  if (start) printer_.Command("/job/start");
}

void JobPanel::DrawRunningJob(const PrinterStatus& status) {
  if (status.JobIs("paused")) {
    if (ActionButton("Resume", ButtonSize(2))) printer_.Command("/job/resume");
  } else if (Button("Pause", "After the layer in hand.", ButtonSize(2))) {
    printer_.Command("/job/pause");
  }
  ImGui::SameLine();
  DrawAbort("End this job for good, and lift the platform?");
}

void JobPanel::DrawAbort(const std::string& question) {
  if (Button("Abort", "", ButtonSize(2))) ImGui::OpenPopup("abort");
  if (!ImGui::BeginPopup("abort")) return;
  Text(question);
  if (MenuEntry("Abort the job")) printer_.Command("/job/abort");
  MenuEntry("Keep it");
  ImGui::EndPopup();
}

void JobPanel::DrawRecovery(const PrinterStatus::Job& job) {
  std::string height;
  if (job.needs_height) {
    Paragraph(
        fmt::format("The platform was sent to {:g} mm, and may not be there. Give its height.",
                    job.height_mm),
        colour::kWarning);
    BeginRow("Height");
    measured_height_ = TextField("measured height", measured_height_).value_or(measured_height_);
    EndRow("mm", "The platform's distance from the window, as it stands now.");
    height = fmt::format("{}", TypedNumber(measured_height_));
  }
  const auto recover = [&](std::string_view layer) {
    printer_.Command("/job/recover", fmt::format(R"({{"height_mm": {}, "layer": {}}})",
                                                 job.needs_height ? height : "null", layer));
    measured_height_.clear();
  };
  if (job.needs_layer_choice) {
    Paragraph(
        fmt::format("Layer {} was being exposed, for how long is not known.", job.layers_done + 1),
        colour::kWarning);
  }
  ImGui::BeginDisabled(job.needs_height && !std::isfinite(TypedNumber(measured_height_)));
  if (job.needs_layer_choice) {
    if (ActionButton("Repeat it", ButtonSize(2))) recover("\"repeat\"");
    ImGui::SameLine();
    if (ActionButton("Skip it", ButtonSize(2))) recover("\"skip\"");
  } else {
    if (ActionButton("Go on", ButtonSize(2))) recover("null");
    ImGui::SameLine();
  }
  ImGui::EndDisabled();
  DrawAbort("Give this job up? Clear the platform before the next one.");
}

void JobPanel::DrawByHand(const PrinterStatus& status) {
  static const std::vector<std::string> kPatterns = {"checker", "frame", "white", "laser-square",
                                                     "laser-grid"};
  Heading("By hand");
  Fact("Height", status.height_mm ? fmt::format("{:.3f} mm", *status.height_mm) : "not known");
  ImGui::BeginDisabled(!printer_.CanAct());
  for (const double way : {1, -1}) {
    for (const double step_mm : {0.1, 1.0, 10.0}) {
      if (step_mm != 0.1) ImGui::SameLine();
      if (Button(fmt::format("{}{:g} mm", way > 0 ? "+" : "−", step_mm),
                 way > 0 ? "Away from the window." : "Towards the window.", {ButtonSize(3).x, 0})) {
        printer_.Command("/jog", fmt::format(R"({{"distance_mm": {}}})", way * step_mm));
      }
    }
  }
  if (Button("Home", "", {ButtonSize(1).x, 0})) printer_.Command("/home");
  ImGui::SetNextItemWidth(ButtonSize(2).x);
  const int picked = DropDown("test pattern", kPatterns[pattern_], kPatterns);
  if (picked >= 0) pattern_ = picked;
  ImGui::SameLine();
  if (Button("Show for 5 s", "Turns the UV light on. Close the cover first.",
             {ButtonSize(2).x, 0})) {
    printer_.Command("/pattern",
                     fmt::format(R"({{"name": "{}", "seconds": 5}})", kPatterns[pattern_]));
  }
  if (Button("Read sensor",
             "Lights the whole panel, and averages ten RC times. Brighter is shorter.",
             {ButtonSize(2).x, 0})) {
    printer_.ReadSensor();
  }
  ImGui::EndDisabled();
  ImGui::SameLine();
  RightText(printer_.sensor_reading());
  MarkItem("sensor reading", printer_.sensor_reading());
}

void JobPanel::DrawSpeed() {
  static constexpr std::array kSpeeds = {1.0, 10.0, 50.0, 200.0, 1e6};
  static const std::vector<std::string> kLabels = {"1×", "10×", "50×", "200×", "Most"};
  Heading("Virtual printer's speed");
  int chosen = static_cast<int>(std::find(kSpeeds.begin(), kSpeeds.end(), printer_.vat().speed) -
                                kSpeeds.begin());
  if (Segments("speed", kLabels, chosen)) printer_.SetSpeed(kSpeeds[chosen]);
}

void JobPanel::Draw(Rect area) {
  const Rect stop = area.CutBottom(Px(96));
  BeginPanel("job", area, colour::kPanel);
  if (const std::optional<PrinterStatus>& status = printer_.status()) {
    Heading("Job");
    DrawPlan(*status);
    if (status->printing()) {
      DrawRunningJob(*status);
    } else {
      ImGui::BeginDisabled(!printer_.CanAct());
      if (status->JobIs("interrupted")) {
        DrawRecovery(status->job.value());
      } else {
        DrawStart(*status);
      }
      ImGui::EndDisabled();
      if (status->plan && printer_.sent() != session_.result()) {
        Paragraph("This is not the Plan tab's result.", colour::kMuted);
      }
    }
    if (status->job && Button("Download log", "Each exposure's real duration, as lines of JSON.",
                              {ButtonSize(1).x, 0})) {
      printer_.DownloadLog();
    }
    DrawByHand(*status);
    if (status->is_virtual) DrawSpeed();
  }
  ImGui::End();
  BeginPanel("stop", stop, colour::kPanel);
  if (printer_.link().pairings() > 0)
    DrawStopButton(printer_, ImGui::GetContentRegionAvail(), Font::kLarge);
  ImGui::End();
}

}  // namespace vatplan
