#include "core/plan/report.h"
#include "core/plan/scenarios.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace vatplan {

double Report::Figure(std::string_view key) const {
  for (const MethodFigure& figure : figures) {
    if (figure.key == key) return figure.value;
  }
  return 0;
}

ErrorRange Report::Error() const {
  const double error_um = score.nominal.mean_surface_error_um;
  return uncertainty ? uncertainty->error : ErrorRange{error_um, error_um, error_um};
}

std::string RangeText(const ErrorRange& range) {
  const int digits = range.high_um < 10 ? 1 : 0;
  return fmt::format("{:.{}f} to {:.{}f}", range.low_um, digits, range.high_um, digits);
}

std::string MeasuringAdvice(std::string_view figure) {
  static constexpr std::array<std::string_view, kFigureKeys.size()> kAdvice = {
      "the dose. The gauge measures it, and readings of printed parts refine it.",
      "the resin's depth Dp. The gauge measures it, and a working curve does so more exactly.",
      "the blur. The gauge measures it, and the calibration step spots does so more exactly.",
      "the grey response. The gauge measures it, and the calibration step grey does so more "
      "exactly.",
      "the resin's memory, or retention. The gauge measures it, and readings of printed parts "
      "refine it."};
  const auto* found = std::find(kFigureKeys.begin(), kFigureKeys.end(), figure);
  return found == kFigureKeys.end() ? "" : std::string(kAdvice[found - kFigureKeys.begin()]);
}

std::string DoseText(const Uncertainty& uncertainty) {
  const auto [weakest, strongest] = uncertainty.dose_range;
  return fmt::format(
      "{}{:.2g} times Ec, {}", weakest == strongest ? "" : fmt::format("{:.2g} to ", weakest),
      strongest,
      uncertainty.dose_from_exposure ? "if this exposure prints well" : "by the irradiance and Ec");
}

std::vector<std::array<std::string, 2>> DescribeUncertainty(const Uncertainty& uncertainty) {
  std::vector<std::array<std::string, 2>> rows = {
      {"Mean surface error",
       fmt::format("{:.1f} µm on a typical printer, and {} µm on nine in ten",
                   uncertainty.error.typical_um, RangeText(uncertainty.error))}};
  if (const std::optional<ErrorRange>& plain = uncertainty.plain_error) {
    rows.push_back(
        {"Sliced plain",
         fmt::format("{:.1f} µm, and {} µm; this job is better on {:.0f}% of printers",
                     plain->typical_um, RangeText(*plain), 100 * uncertainty.better_share)});
  }
  rows.push_back({"Dose", DoseText(uncertainty)});
  rows.push_back({"Measure first", MeasuringAdvice(uncertainty.measure_first)});
  return rows;
}

std::array<std::string, 2> DescribeFigure(const MethodFigure& figure) {
  static constexpr std::array<std::array<std::string_view, 3>, 14> kKnown = {{
      {"scan_time_s", "Scan time", " s"},
      {"transition_time_s", "Of that, dark", " s"},
      {"energy_mj", "Energy", " mJ"},
      {"exposure_error_um", "Exposure error", " µm"},
      {"extra_layers", "Extra layers", ""},
      {"fastest_speed_mm_h", "Fastest speed", " mm/h"},
      {"unmade", "Cannot be made", ""},
      {"gap", "Narrowest gap", ""},
      {"gap_bound", "Its dual bound", ""},
      {"wrong_subpixels", "Wrong subpixels", ""},
      {"given_up_subpixels", "Subpixels given up", ""},
      {"relaxed_layers", "Relaxed layers", ""},
      {"variables", "Variables", ""},
      {"constraints", "Constraints", ""},
  }};
  // A limit is never rounded up.
  const std::string value = figure.value >= 100 ? fmt::format("{:.0f}", std::floor(figure.value))
                                                : fmt::format("{:.3g}", figure.value);
  for (const auto& [key, label, unit] : kKnown) {
    if (figure.key == key) return {std::string(label), value + std::string(unit)};
  }
  const std::string_view key = figure.key;
  if (key.starts_with("region_") && key.ends_with("_dose") && key.size() > 12) {
    return {fmt::format("Dose in region {}", key.substr(7, key.size() - 12)),
            value + " × critical"};
  }
  return {figure.key, value};
}

}  // namespace vatplan
