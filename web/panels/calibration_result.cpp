#include "web/panels/calibration_result.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/calibrate/result_json.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

// The interval before, with the one after over it.
void DrawNarrowing(const std::string& label, const Point2& before, const Point2& after) {
  const ImVec2 corner = ImGui::GetCursorScreenPos();
  const Rect bar = {corner.x, corner.y, corner.x + ImGui::GetContentRegionAvail().x,
                    corner.y + Px(7)};
  const Point2 ends = {std::min(before[0], after[0]), std::max(before[1], after[1])};
  const auto x_of = [&](double value) {
    return bar.x0 + (bar.width() - Px(2)) *
                        static_cast<float>((value - ends[0]) / std::max(1e-9, ends[1] - ends[0]));
  };
  for (const auto& [interval, fill] :
       {std::pair(before, colour::kLine), {after, colour::kAccent}}) {
    ImGui::GetWindowDrawList()->AddRectFilled({x_of(interval[0]), bar.y0},
                                              {x_of(interval[1]) + Px(2), bar.y1}, fill, Px(2));
  }
  ImGui::Dummy(bar.size());
  const std::string was = fmt::format("was {:.3g} to {:.3g}", before[0], before[1]);
  Text(was, colour::kMuted);
  MarkItem(label + " before", was);
  ImGui::SameLine();
  const std::string now = fmt::format("now {:.3g} to {:.3g}", after[0], after[1]);
  RightText(now, colour::kAccent);
  MarkItem(label + " after", now);
}

void DrawFinding(Calibration::Finding finding) {
  const std::optional<Point2> interval = std::exchange(finding.interval, std::nullopt);
  Fact(finding.label, finding.Text());
  if (interval && finding.before) {
    DrawNarrowing(finding.label, *finding.before, *interval);
  } else if (interval && !finding.key.starts_with("shrinkage")) {
    RightText(fmt::format("95%: {:.4g} to {:.4g}", (*interval)[0], (*interval)[1]), colour::kMuted);
  }
}

void DrawEffect(Session& session, CalibrationSession& state) {
  if (!session.model().mesh) return;
  Heading("Predicted error of " + Printable(session.model().name, 18));
  if (const auto& effect = state.effect()) {
    for (const auto& [label, error] :
         {std::pair("Before", (*effect)[0]), {"After", (*effect)[1]}}) {
      Fact(label, fmt::format("{:.1f} µm ({})", error.typical_um, RangeText(error)));
    }
  } else if (state.predicting()) {
    Paragraph("Planning it…", colour::kMuted);
  } else if (Button("Predict it", "Plans the open part with the old and the new profiles.")) {
    state.PredictEffect();
  }
}

}  // namespace

void DrawCalibrationResult(Rect area, Session& session, CalibrationSession& state) {
  const Rect action = area.CutBottom(Px(60));
  BeginPanel("findings", area, colour::kPanel);
  Heading("3  Result");
  if (const auto& fit = state.fit()) {
    const Calibration& result = fit->calibration;
    if (state.applied()) {
      Paragraph("Plans now use this. It is saved among your own printers and resins.",
                colour::kGood);
      MarkItem("applied");
    }
    for (int number = 0; const std::string& note : result.notes) {
      Paragraph(note, colour::kWarning);
      MarkItem(fmt::format("fit note {}", ++number), note);
    }
    for (const Calibration::Finding& finding : result.findings) DrawFinding(finding);
    DrawEffect(session, state);
    if (!result.details_csv.empty() && Button("Each spot, as CSV"))
      browser::Download("spots.csv", result.details_csv);
    if (!result.checks.empty() &&
        Button("Export for the project",
               "One small file with the readings, the predictions and the profiles, and no names "
               "of yours. Nothing is sent: attach it to an issue if you want to help.")) {
      browser::Download("vatplan-result.json", SharedResultJson(state.step(), result));
    }
  } else {
    Paragraph(state.busy() ? "Working…" : "Give your readings, and press Fit.", colour::kMuted);
  }
  ImGui::End();
  BeginPanel("apply", action, colour::kPanel);
  ImGui::BeginDisabled(!state.fit() || state.applied());
  if (ActionButton("Use in the profile", ImGui::GetContentRegionAvail())) state.Apply();
  ImGui::EndDisabled();
  ImGui::End();
}

}  // namespace vatplan
