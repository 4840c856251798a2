#include "web/panels/progress_panel.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// The largest rectangle of these proportions in the middle of the area.
Rect Fitted(const Rect& area, double width, double height) {
  const double scale = std::min(area.width() / width, area.height() / height);
  const ImVec2 half = {static_cast<float>(scale * width / 2),
                       static_cast<float>(scale * height / 2)};
  const ImVec2 centre = area.centre();
  return {std::round(centre.x - half.x), std::round(centre.y - half.y),
          std::round(centre.x + half.x), std::round(centre.y + half.y)};
}

void DrawCaption(const Rect& area, const std::string& name, std::string_view title,
                 const std::string& detail) {
  const ImVec2 size = DrawText(area.min(), {0, 0}, title, colour::kText, Font::kStrong);
  DrawText({area.x0, area.y0 + size.y + Px(2)}, {0, 0}, detail, colour::kMuted);
  Mark(name, area, detail);
}

}  // namespace

ProgressPanel::ProgressPanel(Session& session, PrintSession& printer)
    : printer_(printer),
      sampler_([&session](const std::string& message) { session.ShowError(message); }) {
  vat_texture_.Smooth();
}

void ProgressPanel::DrawPairing() {
  BridgeLink& link = printer_.link();
  using enum BridgeLink::State;
  if (link.state() == kLost) {
    Text("The bridge does not answer", colour::kError, Font::kLarge);
    MarkItem("pairing", "lost");
    Paragraph(
        "If it has stopped during a job, the light may still be on: check the printer. Start "
        "the bridge again, and this page finds it.");
    if (!browser::OwnBridge().empty()) return;
  } else if (link.state() == kAwaitingConsent) {
    Text("Allow this site", colour::kText, Font::kLarge);
    MarkItem("pairing", "waiting");
    Paragraph(
        "The bridge lets another site drive the printer only when you say so on its own page.");
    if (ActionButton("Open the bridge's page", {0, Px(34)})) link.OpenConsentPage();
    return;
  } else if (link.state() != kUnpaired) {
    return Paragraph("Looking for the bridge…", colour::kMuted);
  } else {
    Text("Pair with a bridge", colour::kText, Font::kLarge);
    Paragraph(
        "A page cannot reach a printer by itself. Run \"vatplan serve\" on this computer, or "
        "\"vatplan serve --virtual\" to try it out, and give the address that it prints.");
  }
  ImGui::SetNextItemWidth(Px(220));
  address_ = TextField("bridge address", address_).value_or(address_);
  ImGui::SameLine();
  if (ActionButton("Pair", {Px(90), 0})) link.Pair(address_);
  if (link.state() == kLost || link.problem().empty()) return;
  Paragraph(link.problem(), colour::kError);
  MarkItem("pairing", link.problem());
}

void ProgressPanel::DrawProgress(const PrinterStatus& status) {
  Text(status.Headline(), colour::kText, Font::kLarge);
  MarkItem("headline", status.Headline());
  ImGui::SameLine();
  const std::string light =
      status.light == "unconfirmed" ? "The light may be on" : "Light " + status.light;
  RightText(light,
            status.light == "off"  ? colour::kMuted
            : status.light == "on" ? colour::kWarning
                                   : colour::kError,
            Font::kStrong);
  MarkItem("light", status.light);
  const PrinterStatus::Job job = status.job.value_or(PrinterStatus::Job());
  const float done =
      status.plan ? static_cast<float>(job.layers_done) / static_cast<float>(status.plan->layers)
                  : 0;
  ImGui::ProgressBar(done, {-1, Px(10)}, "");
  const std::string trouble =
      status.JobIs("interrupted") && status.error.empty() ? job.cause : status.error;
  if (!trouble.empty()) {
    Paragraph(trouble, colour::kError);
    MarkItem("fault", trouble);
  } else if (status.printing() && status.job) {
    Paragraph(fmt::format("About {} of printing to go. Now {}.", FormatDuration(job.remaining_s),
                          job.step),
              colour::kMuted);
  } else {
    Paragraph(
        status.plan
            ? "Start prints the plan that the bridge holds. It goes on if you close this page."
            : "Check the machine on the left, send the plan, and start.",
        colour::kMuted);
  }
}

void ProgressPanel::DrawLayer(Rect area, const PrinterStatus& status) {
  const std::shared_ptr<const Comparison>& sent = printer_.sent();
  const int layer =
      std::min(status.job ? status.job->layers_done : 0, sent->chosen().layer_count() - 1);
  DrawCaption(area.CutTop(Px(48)), "layer caption",
              sent->chosen().settings.printer.laser() ? "Exposure" : "Mask",
              fmt::format("Layer {} of {}", layer + 1, sent->chosen().layer_count()));
  const Box box = sent->design.Footprint().Grown(4);
  const Panel& panel = sent->cure_model.panel;
  const Rect frame = Fitted(area, box.width() * panel.pitch_x_um, box.height() * panel.pitch_y_um);
  if (frame.empty()) return;
  const auto samples = [](int first_px, int pixels, double pitch_um, float dots) {
    const int count = std::min(static_cast<int>(dots), 600);
    return SampleAxis{first_px * pitch_um, pixels * pitch_um / count, count};
  };
  sampler_.Request({{sent, false, 0, layer},
                    {samples(box.x0, box.width(), panel.pitch_x_um, frame.width()),
                     samples(box.y0, box.height(), panel.pitch_y_um, frame.height())},
                    Shading::kMask,
                    {false, true}});
  if (sampler_.shown().cut.comparison != sent) return;
  ImGui::GetWindowDrawList()->AddImage(sampler_.texture(Comparison::kChosen).id(), frame.min(),
                                       frame.max());
  Mark("printed layer", frame);
}

void ProgressPanel::DrawVat(Rect area, const PrinterStatus& status) {
  const PrintSession::VirtualVat& vat = printer_.vat();
  const bool filled = status.job && vat.picture;
  std::string detail =
      filled ? fmt::format("{:.2f} mm³ cured", vat.cured_mm3) : "Empty until the job starts";
  if (filled && status.plan && status.plan->predicted_mm3)
    detail += fmt::format(", of {:.2f} predicted", *status.plan->predicted_mm3);
  DrawCaption(area.CutTop(Px(48)), "vat caption", "Virtual vat", detail);
  if (!filled || area.empty()) return;
  if (std::exchange(vat_picture_, vat.picture) != vat.picture) vat_texture_.Upload(*vat.picture);
  const Rect frame = Fitted(area, vat.picture->width, vat.picture->height);
  ImGui::GetWindowDrawList()->AddImage(vat_texture_.id(), frame.min(), frame.max());
  Mark("vat", frame);
}

void ProgressPanel::Draw(const Rect& area) {
  ImGui::PushStyleVar(ImGuiStyleVar_WindowPadding, {Px(20), Px(16)});
  BeginPanel("progress", area, colour::kCanvas, ImGuiWindowFlags_NoScrollbar);
  ImGui::PopStyleVar();
  if (const std::optional<PrinterStatus>& status = printer_.status()) {
    DrawProgress(*status);
    Rect rest = area.Inset(Px(20));
    rest.y0 = std::min(rest.y1, ImGui::GetCursorScreenPos().y + Px(16));
    if (printer_.sent()) {
      DrawLayer(rest.CutLeft(status->is_virtual ? std::round(0.38f * rest.width()) : rest.width()),
                *status);
      rest.CutLeft(Px(20));
    }
    if (status->is_virtual) DrawVat(rest, *status);
  } else {
    DrawPairing();
  }
  ImGui::End();
}

}  // namespace vatplan
