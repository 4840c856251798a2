#include "bridge/cli/results.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/formats/html_report.h"
#include "core/plan/exposure.h"
#include "core/plan/json.h"

namespace vatplan {

namespace {

std::string ExposureText(const Report& report, const Settings& settings) {
  const Process& process = settings.process;
  if (settings.printer.laser()) {
    return fmt::format("{:g} mJ/cm²{}", ScanExposureMjCm2(settings),
                       process.exposure_mj_cm2 ? "" : " (suggested)");
  }
  const bool continuous = settings.printer.continuous();
  const bool suggested = !process.exposure_s && !(continuous && process.speed_mm_h) &&
                         report.exposure_s == NormalExposureS(settings);
  std::string text = fmt::format("{:g} s", report.exposure_s);
  if (continuous) text += fmt::format(" at {:.4g} mm/h", SpeedMmH(settings));
  if (suggested)
    text += SuggestsUsualExposure(settings) ? " (usual for this kind of printer)" : " (suggested)";
  if (report.bottom_exposure_s != report.exposure_s) {
    text += fmt::format(", first layer {:g} s", report.bottom_exposure_s);
  }
  return text;
}

std::string ErrorLines(const Report& report) {
  if (!report.uncertainty) {
    const Score& score = report.score;
    return fmt::format(
        "  Mean surface error  {:.1f} µm ({:.1f} at 10% less dose, {:.1f} at 10% more), if the "
        "figures are exact\n",
        score.nominal.mean_surface_error_um, score.dose_minus_10.mean_surface_error_um,
        score.dose_plus_10.mean_surface_error_um);
  }
  std::string lines;
  for (const auto& [label, text] : DescribeUncertainty(*report.uncertainty))
    lines += fmt::format("  {:<20}{}\n", label, text);
  return lines;
}

std::string FindingsText(const Findings& findings) {
  constexpr int kMostShown = 3;
  std::string text = findings.listed.empty() ? "Checks                nothing found\n" : "Checks\n";
  for (size_t index = 0; index < findings.counts.size(); ++index) {
    const auto kind = static_cast<Finding::Kind>(index);
    if (findings.counts[kind] == 0) continue;
    text += fmt::format("  {}. {}\n", CountText(kind, findings.counts[kind]), AdviceOn(kind));
    int shown = 0;
    for (const Finding& finding : findings.listed) {
      if (finding.kind != kind || shown++ >= kMostShown) continue;
      text += fmt::format("    {}, at pixel ({}, {})\n", PlaceText(finding), finding.pixel[0],
                          finding.pixel[1]);
    }
    if (shown > kMostShown) text += "    and more, which --json lists\n";
  }
  return text;
}

}  // namespace

std::string ReportText(const Report& report, const Settings& settings) {
  const Score& score = report.score;
  std::string figures;
  for (const MethodFigure& figure : report.figures) {
    const auto [label, value] = DescribeFigure(figure);
    figures += fmt::format("  {:<20}{}\n", label, value);
  }
  figures += FindingsText(report.findings);
  return fmt::format(
             "Printer and resin     {}, {}\n"
             "Layers                {} of {:g} µm\n"
             "Exposure              {}",
             settings.printer.name, settings.resin.name, report.layers, settings.process.layer_um,
             ExposureText(report, settings)) +
         fmt::format(
             "\nPredicted{}\n"
             "{}"
             "  Overcured           {:.3f} mm³\n"
             "  Undercured          {:.3f} mm³\n"
             "  Print time          {}\n"
             "  Resin               {:.3f} ml\n",
             report.method.empty() ? "" : " for the method " + report.method, ErrorLines(report),
             score.nominal.overcured_mm3, score.nominal.undercured_mm3,
             FormatDuration(report.print_time_s), report.ResinMl()) +
         figures;
}

std::string ReportJsonText(const Report& report) { return JsonText(ReportJson(report)); }

std::string ReportFileText(std::string_view path, const Plan& plan, const Report& report) {
  return FileEnding(path) == "html" ? HtmlReport(plan, report) : ReportJsonText(report);
}

std::string ComparisonText(std::span<const Report> reports) {
  const bool scanned = reports.front().Figure("scan_time_s") > 0;
  const bool ranged = reports.front().uncertainty.has_value();
  std::string text =
      fmt::format("{:<13}{:>21}{:>11}{:>11}{:>16}{:>16}{}{}\n", "Method", "Predicted error, µm",
                  "-10% dose", "+10% dose", "Overcured, mm³", "Undercured, mm³",
                  scanned ? "  Scan time, s  Energy, mJ  Exposure error, µm" : "",
                  ranged ? "     Range, µm" : "");
  for (const Report& report : reports) {
    const Score& score = report.score;
    text +=
        fmt::format("{:<13}{:>21.1f}{:>11.1f}{:>11.1f}{:>16.3f}{:>16.3f}", report.method,
                    score.nominal.mean_surface_error_um, score.dose_minus_10.mean_surface_error_um,
                    score.dose_plus_10.mean_surface_error_um, score.nominal.overcured_mm3,
                    score.nominal.undercured_mm3);
    if (scanned) {
      text += fmt::format("{:>14.2f}{:>12.1f}{:>20.2f}", report.Figure("scan_time_s"),
                          report.Figure("energy_mj"), report.Figure("exposure_error_um"));
    }
    if (ranged) text += fmt::format("{:>14}", RangeText(report.Error()));
    text += '\n';
  }
  return text;
}

std::string ComparisonJsonText(std::span<const Report> reports) {
  Json json = VersionedJson("vatplan-comparison", 1);
  for (const Report& report : reports) json["methods"].push_back(ReportJson(report));
  return JsonText(json);
}

void PrintWarnings(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "Warning: {}\n", warning);
}

void PrintNotes(std::span<const std::string> notes) {
  for (const std::string& note : notes) fmt::print(stderr, "Note: {}\n", note);
}

}  // namespace vatplan
