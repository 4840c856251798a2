#include "web/panels/calibrate_tab.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "web/panels/error_banner.h"
#include "web/panels/setting_row.h"
#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

PlotAxis AxisAround(const std::string& label, const Polyline& points, int axis) {
  Point2 range = {HUGE_VAL, -HUGE_VAL};
  for (const Point2& point : points)
    range = {std::min(range[0], point[axis]), std::max(range[1], point[axis])};
  const double margin = 0.06 * (range[1] - range[0]) + 1e-4;
  return {label, range[0] - margin, range[1] + margin};
}

void DrawReadings(Rect area, const Calibration& result, bool side_by_side) {
  Polyline measured;
  Polyline fitted;
  Polyline residuals;
  for (const Calibration::Reading& reading : result.readings) {
    measured.push_back({reading.x, reading.measured});
    fitted.push_back({reading.x, reading.fitted});
    residuals.push_back({reading.x, reading.measured - reading.fitted});
  }
  Polyline all = measured;
  for (const Polyline& more : {fitted, result.curve})
    all.insert(all.end(), more.begin(), more.end());
  const PlotAxis across = AxisAround(result.x_label, all, 0);
  {
    const Plot plot(side_by_side ? area.CutRight(std::round(area.width() / 2))
                                 : area.CutBottom(std::round(0.38f * area.height())),
                    "Residuals", across, AxisAround("", residuals, 1));
    plot.Curve([](double) { return 0; }, colour::kAccent);
    plot.Dots(residuals, colour::kText, 3);
  }
  const Plot plot(area, "Readings and fit", across, AxisAround(result.y_label, all, 1));
  result.curve.empty() ? plot.Dots(fitted, colour::kAccent, 5)
                       : plot.Line(result.curve, colour::kAccent);
  plot.Dots(measured, colour::kText, 3);
}

void DrawOption(const CalibrationOption& option, std::map<std::string, double>& values) {
  const std::string flag(option.flag);
  BeginRow(option.label);
  const std::optional<std::string> typed =
      TextField(flag, values.contains(flag) ? fmt::format("{:g}", values[flag]) : "");
  EndRow(option.unit, option.help);
  if (typed) values[flag] = TypedNumber(*typed);
  if (typed && typed->empty()) values.erase(flag);
}

}  // namespace

void CalibrateTab::DrawSources() {
  Heading("Readings");
  ImGui::BeginDisabled(state_.busy() || state_.measuring());
  if (state_.step().print) {
    if (Button("Test print", "Downloads the job, and a form for its readings."))
      state_.MakeTestPrint();
  } else {
    ImGui::BeginDisabled(!printer_.CanAct());
    if (Button("Measure",
               "The bridge lights patterns and reads its sensor or camera. UV light comes on."))
      state_.Measure();
    ImGui::EndDisabled();
  }
  ImGui::SameLine();
  if (Button("Open files", "You can also drop them here, or paste a spreadsheet's cells."))
    browser::ChooseFile();
  ImGui::EndDisabled();
  ImGui::SameLine();
  if (Button("Clear", "Forgets the readings, and ends a measurement.")) state_.Clear();
  const std::vector<NamedFile>& files = state_.files();
  Fact("Files", files.size() == 1 ? Printable(files[0].name, 30) : std::to_string(files.size()));
  if (!state_.measuring()) return;
  ImGui::ProgressBar(static_cast<float>(state_.progress()));
  if (state_.prompt().empty()) return;
  Paragraph(state_.prompt(), colour::kWarning);
  MarkItem("prompt", state_.prompt());
  if (Button("Continue")) state_.Continue();
}

void CalibrateTab::DrawStep(Rect area) {
  const Rect action = area.CutBottom(Px(60));
  BeginPanel("step", area, colour::kPanel);
  Heading("Step");
  std::vector<std::string> titles;
  for (const CalibrationStep& step : CalibrationSteps()) titles.emplace_back(step.title);
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x);
  if (const int picked = DropDown("step", std::string(state_.step().title), titles); picked >= 0)
    state_.ChooseStep(CalibrationSteps()[picked]);
  const CalibrationStep& step = state_.step();
  Paragraph(step.guide, colour::kMuted);
  for (const SettingSpec& spec : SettingSpecs()) {
    const bool printed =
        step.fit == FitCoupon && (spec.key == "exposure_s" || spec.key == "layer_um");
    if (printed || (step.print && spec.key == "irradiance_mw_cm2"))
      DrawSettingRow(spec, session_.settings());
  }
  for (const CalibrationOption& option : step.options) DrawOption(option, state_.options());
  DrawSources();
  ImGui::End();
  BeginPanel("fit", action, colour::kPanel);
  ImGui::BeginDisabled(state_.files().empty() || state_.busy() || state_.measuring());
  if (ActionButton("Fit", ImGui::GetContentRegionAvail())) state_.StartFit();
  ImGui::EndDisabled();
  ImGui::End();
}

void CalibrateTab::DrawFit(Rect area) {
  BeginPanel("calibration plots", area, colour::kCanvas);
  if (const auto& fit = state_.fit()) {
    const Image<Rgb>& picture = fit->picture;
    if (!picture.pixels.empty()) {
      if (std::exchange(in_texture_, fit) != fit) texture_.Upload(picture);
      texture_.Smooth();
      Rect room = area.CutTop(std::round(0.6f * area.height())).Inset(Px(12));
      DrawText(room.CutTop(Px(24)).min(), {0, 0},
               "The panel: its light, and its spots and their shifts, much enlarged",
               colour::kMuted);
      const ImVec2 size = {static_cast<float>(picture.width), static_cast<float>(picture.height)};
      const float scale = std::min(room.width() / size.x, room.height() / size.y);
      const Rect shown = {room.x0, room.y0, room.x0 + scale * size.x, room.y0 + scale * size.y};
      ImGui::GetWindowDrawList()->AddImage(texture_.id(), shown.min(), shown.max());
      Mark("panel map", shown);
    }
    DrawReadings(area, fit->calibration, !picture.pixels.empty());
  } else {
    DrawText(area.centre(), {0.5f, 0.5f},
             state_.busy() ? "Working…" : "Drop or paste your readings here, and press Fit.",
             colour::kMuted);
  }
  ImGui::End();
}

void CalibrateTab::DrawFindings(Rect area) {
  const Rect action = area.CutBottom(Px(60));
  BeginPanel("findings", area, colour::kPanel);
  Heading("Findings");
  if (const auto& fit = state_.fit()) {
    for (Calibration::Finding finding : fit->calibration.findings) {
      const std::optional<Point2> interval = std::exchange(finding.interval, std::nullopt);
      Fact(finding.label, finding.Text());
      if (interval)
        RightText(fmt::format("95%: {:.4g} to {:.4g}", (*interval)[0], (*interval)[1]),
                  colour::kMuted);
    }
    for (const std::string& note : fit->calibration.notes) Paragraph(note, colour::kWarning);
    if (!fit->calibration.details_csv.empty() && Button("Each spot, as CSV"))
      browser::Download("spots.csv", fit->calibration.details_csv);
    if (state_.applied()) Paragraph("Plans now use this. Save keeps the profile as a file.");
  }
  ImGui::End();
  BeginPanel("apply", action, colour::kPanel);
  ImGui::BeginDisabled(!state_.fit() || state_.applied());
  if (ActionButton("Use in the profile", ImGui::GetContentRegionAvail())) state_.Apply();
  ImGui::EndDisabled();
  ImGui::End();
}

void CalibrateTab::Draw(Rect area) {
  DrawStep(area.CutLeft(Px(320)));
  DrawFindings(area.CutRight(Px(290)));
  DrawErrorBanner(area, session_);
  DrawFit(area);
}

}  // namespace vatplan
