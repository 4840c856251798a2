#include "core/formats/html_report.h"

#include "core/base/text.h"
#include "core/base/version.h"
#include "core/formats/png.h"
#include "core/formats/preview.h"
#include "core/plan/section_picture.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

std::string Escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    const bool special = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
    safe += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return safe;
}

std::string Base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view three = bytes.substr(at, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < three.size(); ++i)
      bits |= static_cast<uint8_t>(three[i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i)
      text += i <= three.size() ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

std::string HtmlFigure(const Image<Rgb>& picture, std::string_view caption) {
  return fmt::format(
      "<figure><img alt=\"\" "
      "src=\"data:image/png;base64,{}\"><figcaption>{}</figcaption></figure>\n",
      Base64(WritePicturePng(picture)), Escaped(caption));
}

std::string HtmlTable(std::string_view title, const std::vector<std::array<std::string, 2>>& rows) {
  std::string html = fmt::format("<h2>{}</h2>\n<table>\n", title);
  for (const auto& [label, value] : rows) {
    html += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", Escaped(label), Escaped(value));
  }
  return html + "</table>\n";
}

std::string PredictionTable(const Report& report) {
  const Score& score = report.score;
  const auto um = [](const CureError& error) {
    return fmt::format("{:.1f} µm", error.mean_surface_error_um);
  };
  std::vector<std::array<std::string, 2>> rows = {
      {"Overcured", fmt::format("{:.3f} mm³", score.nominal.overcured_mm3)},
      {"Undercured", fmt::format("{:.3f} mm³", score.nominal.undercured_mm3)},
      {"Layers", std::to_string(report.layers)},
      {"Print time", FormatDuration(report.print_time_s)},
      {"Resin", fmt::format("{:.3f} ml", report.ResinMl())}};
  const std::vector<std::array<std::string, 2>> errors =
      report.uncertainty
          ? DescribeUncertainty(*report.uncertainty)
          : std::vector<std::array<std::string, 2>>{{"Mean surface error", um(score.nominal)},
                                                    {"At 10% less dose", um(score.dose_minus_10)},
                                                    {"At 10% more dose", um(score.dose_plus_10)}};
  rows.insert(rows.begin(), errors.begin(), errors.end());
  for (const MethodFigure& figure : report.figures) rows.push_back(DescribeFigure(figure));
  for (const std::string& warning : report.warnings) rows.push_back({"Warning", warning});
  return HtmlTable("Predicted", rows);
}

std::string ChecksTable(const Findings& findings) {
  std::vector<std::array<std::string, 2>> rows;
  const Finding* before = nullptr;
  for (const Finding& finding : findings.listed) {
    if (!before || before->kind != finding.kind) {
      rows.push_back({CountText(finding.kind, findings.counts[finding.kind]),
                      std::string(AdviceOn(finding.kind))});
    }
    rows.push_back({"", PlaceText(finding)});
    before = &finding;
  }
  if (rows.empty()) rows.push_back({"Nothing found", ""});
  return HtmlTable("Checks", rows);
}

std::string SettingsTable(const Settings& settings) {
  std::vector<std::array<std::string, 2>> rows = {{"Printer", settings.printer.name},
                                                  {"Resin", settings.resin.name}};
  for (const SettingSpec& spec : SettingSpecs()) {
    if (!spec.AppliesTo(settings.printer) || !settings.process.method.starts_with(spec.methods))
      continue;
    std::string value = FormatSetting(spec, settings);
    if (value == "auto" && spec.group == SettingGroup::kPlacement) continue;
    if (value == "auto")
      value = spec.in_force ? fmt::format("auto: {:.4g}", spec.in_force(settings)) : "unlimited";
    rows.push_back({std::string(spec.label), fmt::format("{} {}", value, spec.unit)});
  }
  return HtmlTable("Settings", rows);
}

}  // namespace

std::string HtmlReport(const Plan& plan, const Report& report) {
  std::string html = fmt::format(R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}: Vatplan report</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }}
figure {{ display: inline-block; vertical-align: top; max-width: 26em; margin: 0 1em 1em 0 }}
img {{ max-width: 100%; max-height: 22em }}
th {{ text-align: left; vertical-align: top; font-weight: normal; color: #555; width: 15em }}
</style>
<h1>{0}</h1>
<p>Predicted by Vatplan {1} for the printer and resin figures below. Nothing here was measured on a print.</p>
)",
                                 Escaped(plan.model.name), Version());
  if (!plan.settings.printer.laser())
    html += HtmlFigure(PreviewOf(plan, 640, 480), "The masks, stacked.");
  html += HtmlFigure(
      SectionPicture(plan, {}),
      "The middle section: grey cures as designed, orange overcures, and blue undercures.");
  for (const Strength strength : {Strength::kWeakest, Strength::kStrongest}) {
    if (!report.uncertainty) break;
    SectionChoice choice;
    choice.strength = strength;
    html += HtmlFigure(
        SectionPicture(plan, choice),
        fmt::format("The same on the {} printer.", kStrengthNames[static_cast<int>(strength)]));
  }
  return html + PredictionTable(report) + ChecksTable(report.findings) +
         SettingsTable(plan.settings) + "</html>\n";
}

}  // namespace vatplan
