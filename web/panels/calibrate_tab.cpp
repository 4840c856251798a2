#include "web/panels/calibrate_tab.h"

#include <fmt/core.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/gauge_form.h"
#include "web/panels/calibration_result.h"
#include "web/panels/error_banner.h"
#include "web/panels/profile_rows.h"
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

const Gauge* CalibrateTab::gauge() {
  const std::string& csv = state_.form().blank_csv;
  if (state_.step().fit != FitGauge || csv.empty()) return nullptr;
  if (std::exchange(gauge_csv_, csv) != csv) {
    gauge_.reset();
    try {
      std::vector<std::string> notes;
      gauge_drawing_ =
          GaugeDrawing(gauge_.emplace(ReadGaugeForm(csv, session_.valid_settings(), notes).setup));
    } catch (const Error& error) {
      session_.ShowError(error.what());
    }
  }
  return gauge_ ? &*gauge_ : nullptr;
}

void CalibrateTab::DrawTestPrint() {
  const CalibrationStep& step = state_.step();
  Heading(step.print ? "1  Download and print" : "1  Choose the printer");
  DrawPrinterRow(session_);
  if (!step.print) return;
  DrawResinRow(session_);
  for (const SettingSpec& spec : SettingSpecs()) {
    if (step.fit == FitWorkingCurve ? spec.key == "irradiance_mw_cm2"
                                    : spec.key == "exposure_s" || spec.key == "layer_um")
      DrawSettingRow(spec, session_.settings());
  }
  ImGui::BeginDisabled(state_.busy());
  if (Button(
          "Test print",
          fmt::format("Downloads the job in your printer's format, and a form for its readings. {}",
                      step.guide),
          {ImGui::GetContentRegionAvail().x, 0}))
    state_.MakeTestPrint();
  ImGui::EndDisabled();
}

void CalibrateTab::DrawForm() {
  const Gauge* own = gauge();
  const ReadingForm form = state_.form();
  if (!state_.form_problem().empty()) Paragraph(state_.form_problem(), colour::kWarning);
  if (own)
    Fact("Made for",
         fmt::format("{:g} s, layers of {:g} µm", own->setup.exposure_s, own->setup.layer_um));
  for (size_t i = 0; ReadingForm::Field field : form.Fields()) {
    if (own && i < own->probes.size()) {
      const GaugeProbe& probe = own->probes[i++];
      field = {
          probe.name, probe.name + "  " + probe.title,
          probe.counted() ? fmt::format("of {:g}", own->Nominal(probe)) : "mm",
          fmt::format("{}: {}{}", probe.name, probe.what,
                      probe.counted()
                          ? "? Hold it against the light, and leave this empty if the row broke."
                          : fmt::format(". Put the jaws at the arrows, and close them lightly. It "
                                        "was designed as {:.2f} mm.",
                                        own->Nominal(probe)))};
    }
    const auto text = form.typed.find(field.name);
    const auto& fit = state_.fit();
    const bool doubted =
        fit && std::any_of(fit->calibration.checks.begin(), fit->calibration.checks.end(),
                           [&](const Calibration::Check& check) {
                             return check.name == field.name &&
                                    check.slip_chance > Calibration::Check::kDoubted;
                           });
    BeginRow(field.label);
    ImGui::PushStyleColor(ImGuiCol_FrameBg, doubted ? colour::kErrorPanel : colour::kField);
    if (const auto typed =
            TextField("reading/" + field.name, text == form.typed.end() ? "" : text->second))
      state_.Type(field.name, *typed);
    ImGui::PopStyleColor();
    if (ImGui::IsItemActive()) {
      focus_ = field.name;
      advice_ = own ? field.help : "";
    }
    EndRow(field.unit, own ? "" : field.help);
  }
}

void CalibrateTab::DrawSources() {
  const CalibrationStep& step = state_.step();
  ImGui::BeginDisabled(state_.busy() || state_.measuring());
  if (!step.print && step.fit != FitPart) {
    ImGui::BeginDisabled(!printer_.CanAct());
    if (Button("Measure",
               "The bridge lights patterns and reads its sensor or camera. UV light comes on."))
      state_.Measure();
    ImGui::EndDisabled();
    ImGui::SameLine();
  }
  if (Button("Open files", "You can also drop them here, or paste a spreadsheet's cells."))
    browser::ChooseFile();
  ImGui::EndDisabled();
  ImGui::SameLine();
  if (Button("Clear", "Forgets the readings, and ends a measurement.")) state_.Clear();
  const std::vector<NamedFile>& files = state_.files();
  if (!files.empty())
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
  // Those that most people need come first.
  std::vector<const CalibrationStep*> steps;
  for (const CalibrationStep& step : CalibrationSteps()) steps.push_back(&step);
  std::stable_partition(steps.begin(), steps.end(), [](const CalibrationStep* step) {
    return step->fit == FitGauge || step->fit == FitPart;
  });
  std::vector<std::string> titles;
  titles.reserve(steps.size());
  for (const CalibrationStep* step : steps) titles.emplace_back(step->title);
  ImGui::SetNextItemWidth(ImGui::GetContentRegionAvail().x);
  if (const int picked = DropDown("step", std::string(state_.step().title), titles); picked >= 0) {
    state_.ChooseStep(*steps[picked]);
    focus_ = advice_ = "";
  }
  const CalibrationStep& step = state_.step();
  if (step.fit != FitGauge) Paragraph(step.guide, colour::kMuted);
  if (step.fit == FitPart) {
    part_page_.DrawRows();
    DrawSources();
  } else {
    DrawTestPrint();
    Heading("2  Read");
    if (!step.print) DrawSources();
    for (const CalibrationOption& option : step.options) DrawOption(option, state_.options());
    DrawForm();
    if (step.print) DrawSources();
  }
  ImGui::End();
  BeginPanel("fit", action, colour::kPanel);
  ImGui::BeginDisabled(!state_.HasReadings() || state_.busy() || state_.measuring());
  if (ActionButton("Fit", ImGui::GetContentRegionAvail())) state_.StartFit();
  ImGui::EndDisabled();
  ImGui::End();
}

void CalibrateTab::DrawFit(Rect area) {
  BeginPanel("calibration plots", area, colour::kCanvas,
             ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse);
  if (const auto& fit = state_.fit(); fit && fit->calibration.checks.empty()) {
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
    DrawPicture(area);
  }
  ImGui::End();
}

void CalibrateTab::DrawPicture(const Rect& area) {
  const CalibrationStep& step = state_.step();
  if (step.fit == FitPart) return part_page_.DrawModel(area);
  if (step.fit != FitGauge) return DrawStepDrawing(area, DrawingOfStep(step.name), focus_, "");
  if (gauge())
    DrawStepDrawing(area, gauge_drawing_, focus_,
                    advice_.empty() ? std::string(step.guide) : advice_);
}

void CalibrateTab::Draw(Rect area) {
  DrawStep(area.CutLeft(Px(320)));
  DrawCalibrationResult(area.CutRight(Px(290)), session_, state_);
  DrawErrorBanner(area, session_);
  DrawFit(area);
}

}  // namespace vatplan
