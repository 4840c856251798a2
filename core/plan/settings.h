#pragma once

#include <optional>
#include <string>

#include "core/geometry/placement.h"
#include "core/optics/printer.h"
#include "core/optics/resin.h"

namespace vatplan {

constexpr double kLongestExposureS = 3600;

struct Process {
  std::string method = "dose";
  double layer_um = 50;
  std::optional<double> exposure_s;  // suggested when absent
  int bottom_layers = 3;
  int transition_layers = 0;
  std::optional<double> bottom_exposure_s;  // suggested when absent
  // Continuous printing. When absent, the speed follows from exposure_s.
  std::optional<double> speed_mm_h = std::nullopt;
  // Laser printing.
  std::string pattern = "features";
  std::optional<double> hatch_um = std::nullopt;         // from the ripple when absent
  std::optional<double> exposure_mj_cm2 = std::nullopt;  // suggested when absent
  double bottom_factor = 6;
  // Pixel blending.
  int subpixels = 3;
  // The cure-through correction.
  std::optional<double> max_dose = std::nullopt;  // unlimited when absent
  // More for laser printing.
  double ripple = 0.001;
  std::optional<double> beam_offset_um = std::nullopt;  // suggested when absent
  double cell_mm = 1;
  double recoat_dose = 1.1;
  std::string order = "fast";

  bool operator==(const Process&) const = default;
};

// All that decides a plan, apart from the mesh. setting_table.h describes each field.
struct Settings {
  Placement placement;
  Printer printer;
  Resin resin;
  Process process;

  bool operator==(const Settings&) const = default;
};

}  // namespace vatplan
