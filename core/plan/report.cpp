#include "core/plan/report.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace vatplan {

double Report::Figure(std::string_view key) const {
  for (const MethodFigure& figure : figures) {
    if (figure.key == key) return figure.value;
  }
  return 0;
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
