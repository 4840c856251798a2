#include "web/panels/result_panel.h"

#include <fmt/core.h>

#include <cmath>
#include <functional>

#include "core/base/text.h"
#include "core/plan/exposure.h"
#include "web/panels/check_rows.h"
#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"
#include "web/views/cut_view.h"

namespace vatplan {
namespace {

// Three significant digits, without an exponent.
std::string Figure(double number) {
  return fmt::format("{:.{}f}", number, number >= 100 ? 0 : number >= 10 ? 1 : number >= 1 ? 2 : 3);
}

void DrawComparison(const Comparison& result) {
  const int first_side = result.has_two_plans() ? Comparison::kPlain : Comparison::kChosen;
  if (!ImGui::BeginTable("comparison", 3 - first_side)) return;
  ImGui::TableSetupColumn("", ImGuiTableColumnFlags_WidthFixed, Px(112));
  const auto row = [&](const std::string& label, std::string_view help, Font font,
                       const std::function<std::string(int side, const Score&)>& value) {
    ImGui::TableNextColumn();
    Text(label, colour::kMuted);
    Tooltip(help);
    for (int side = first_side; side < 2; ++side) {
      ImGui::TableNextColumn();
      const std::string text = value(side, result.report(side).score);
      RightText(text, font == Font::kBody ? colour::kText : SideColour(side), font);
      if (!label.empty()) MarkItem(label + "/" + result.Title(side), text);
    }
  };
  const auto error_um = [&](int side, const CureError& error) {
    return ErrorText(result.report(side), error);
  };
  row("", "", Font::kStrong, [&](int side, const Score&) { return result.Title(side); });
  const bool ranged = result.report(Comparison::kChosen).uncertainty.has_value();
  if (ranged) {
    row("Error on 9 in 10\nprinters, µm",
        "The mean surface error on the printers that the figures' ranges allow.", Font::kLarge,
        [&](int side, const Score&) {
          const ErrorRange range = result.report(side).Error();
          return fmt::format("{:.0f}–{:.0f}", range.low_um, range.high_um);
        });
  }
  row(ranged ? "Typical, µm" : "Mean surface\nerror, µm",
      "The overcured and undercured volume together, over the design's surface area.",
      ranged ? Font::kBody : Font::kLarge,
      [&](int side, const Score& score) { return error_um(side, score.nominal); });
  if (result.known_exactly_um) {
    row("If exact, µm",
        "The same on the typical printer, if all its figures were measured and the plan made for "
        "those.",
        Font::kBody, [&](int side, const Score& score) {
          return side == Comparison::kPlain
                     ? error_um(side, score.nominal)
                     : fmt::format("{:.1f}", result.known_exactly_um.value_or(0));
        });
  }
  if (!ranged) {
    row("−10% dose, µm", "The error if the light is 10% weaker than modelled.", Font::kBody,
        [&](int side, const Score& score) { return error_um(side, score.dose_minus_10); });
    row("+10% dose, µm", "The error if the light is 10% stronger than modelled.", Font::kBody,
        [&](int side, const Score& score) { return error_um(side, score.dose_plus_10); });
  }
  row("Overcured, mm³", "Resin that cures outside the design.", Font::kBody,
      [](int, const Score& score) { return Figure(score.nominal.overcured_mm3); });
  row("Undercured, mm³", "Resin that stays liquid inside the design.", Font::kBody,
      [](int, const Score& score) { return Figure(score.nominal.undercured_mm3); });
  ImGui::EndTable();
}

void DrawUncertainty(const Uncertainty& uncertainty) {
  Heading("How sure");
  if (uncertainty.plain_error)
    Fact("Better than plain on",
         fmt::format("{:.0f}% of printers", 100 * uncertainty.better_share));
  Paragraph(fmt::format("The dose is {}.", DoseText(uncertainty)), colour::kMuted);
  Paragraph("Measure first: " + MeasuringAdvice(uncertainty.measure_first));
  MarkItem("measure first", uncertainty.measure_first);
}

void DrawJob(const Comparison& result) {
  const Report& report = result.report(Comparison::kChosen);
  Heading("Job");
  Fact("Layers", fmt::format("{} of {:g} µm", report.layers, result.cure_model.layer_um));
  const Settings& settings = result.chosen().settings;
  if (settings.printer.laser()) {
    Fact("Exposure", fmt::format("{:g} mJ/cm²", ScanExposureMjCm2(settings)));
  } else {
    Fact("Exposure", fmt::format("{:g} s", report.exposure_s));
    Fact("First layer", fmt::format("{:g} s", report.bottom_exposure_s));
  }
  if (settings.printer.continuous()) Fact("Speed", Figure(SpeedMmH(settings)) + " mm/h");
  Fact("Print time", FormatDuration(report.print_time_s));
  Fact("Resin used", Figure(report.ResinMl()) + " ml");
  if (!report.figures.empty()) Heading("Method");
  for (const MethodFigure& figure : report.figures) {
    const auto [label, value] = DescribeFigure(figure);
    Fact(label, value);
  }
}

void DrawMessages(const std::string& name, const std::vector<std::string>& messages, ImU32 colour) {
  if (messages.empty()) return;
  ImGui::Dummy({0, Px(4)});
  ImGui::BeginGroup();
  for (const std::string& message : messages) Paragraph(message, colour);
  ImGui::EndGroup();
  MarkItem(name, Join(messages, "\n"));
}

// Returns whether Print was pressed.
bool DrawExport(const Rect& area, Session& session) {
  BeginPanel("export", area, colour::kPanel);
  ImGui::BeginDisabled(!session.result() || session.task().busy());
  const ImVec2 room = ImGui::GetContentRegionAvail();
  const ImVec2 half = {std::floor((room.x - ImGui::GetStyle().ItemSpacing.x) / 2), room.y};
  if (ActionButton("Export", half)) ImGui::OpenPopup("formats");
  ImGui::SameLine();
  const bool print = ActionButton("Print", half);
  Tooltip("Sends this plan to the bridge, and opens the Print tab. Nothing moves yet.");
  ImGui::EndDisabled();
  ImGui::SetNextWindowPos({ImGui::GetItemRectMax().x, ImGui::GetItemRectMin().y - Px(4)},
                          ImGuiCond_Always, {1, 1});
  if (session.result() && ImGui::BeginPopup("formats")) {
    const Plan& plan = session.result()->chosen();
    const auto entry = [&](const JobFormat& format) {
      if (MenuEntry(fmt::format("{} (.{})", format.title, format.ending()),
                    Join(format.notes(plan), " "))) {
        session.Export(format);
      }
    };
    const JobFormat& own = OwnJobFormat(plan.settings.printer);
    Text("For this printer", colour::kMuted);
    entry(own);
    Text("Other formats", colour::kMuted);
    for (const JobFormat& format : JobFormats()) {
      if (&format != &own && format.Holds(plan.settings.printer)) entry(format);
    }
    ImGui::EndPopup();
  }
  ImGui::End();
  return print;
}

}  // namespace

bool DrawResultPanel(Rect area, Session& session) {
  const Rect export_area = area.CutBottom(Px(60));
  BeginPanel("result", area, colour::kPanel);
  Heading("Predicted result");
  if (const std::shared_ptr<const Comparison>& result = session.result()) {
    DrawComparison(*result);
    DrawChecks(session);
    if (const auto& uncertainty = result->report(Comparison::kChosen).uncertainty)
      DrawUncertainty(*uncertainty);
    DrawJob(*result);
    if (session.ResultIsStale() && !session.task().busy()) {
      DrawMessages(
          "stale",
          {result->chosen().model.masks && !result->has_two_plans()
               ? "This is the job as it came. Check the light and the resin, then press Plan to "
                 "correct it."
               : "The settings have changed. Press Plan to update the result and the export."},
          colour::kWarning);
    }
    DrawMessages("warnings", result->report(Comparison::kChosen).warnings, colour::kWarning);
    DrawMessages("notes", session.notes(), colour::kText);
    ImGui::Dummy({0, Px(4)});
    Paragraph(
        result->report(Comparison::kChosen).uncertainty
            ? "These are predictions for the ranges on the left. No real print has checked them."
            : "These are predictions that hold only if the figures on the left are exact.",
        colour::kMuted);
  } else {
    Paragraph(session.task().busy() ? "Working…" : "Check the printer and resin, then press Plan.",
              colour::kMuted);
    DrawMessages("notes", session.notes(), colour::kText);
  }
  ImGui::End();
  return DrawExport(export_area, session);
}

}  // namespace vatplan
