#pragma once

#include <array>
#include <optional>
#include <string>

#include "core/geometry/mesh.h"
#include "core/optics/figure_range.h"
#include "core/optics/pixel_library.h"

namespace vatplan {

// Pairs run along the plate's X and Y. A laser printer's pixels are only the grid on which its
// field is sampled.
struct Printer {
  std::string name;
  std::string source;  // where the figures come from
  std::array<int, 2> pixels = {1920, 1080};
  std::array<double, 2> pitch_um = {50, 50};
  double height_mm = 250;
  double irradiance_mw_cm2 = 4;
  double blur_um = 25;
  double fill = 1;
  double gamma = 1;
  int grey_levels = 256;
  std::string orientation = "landscape";
  bool mirror_x = false;
  bool mirror_y = false;
  double lift_mm = 5;
  double lift_speed_mm_min = 90;
  double retract_speed_mm_min = 180;
  double rest_s = 1;
  std::string file_format = "zip";
  std::string process = "layered";
  double laser_mw = 20;
  double beam_um = 50;
  double scan_speed_mm_s = 800;
  double jump_speed_mm_s = 2000;
  double jump_delay_us = 200;
  double black_level = 0;
  double acceleration_m_s2 = 20000;
  double laser_delay_us = 0;
  PixelLibrary library = {};

  FigureRange irradiance_range = {};
  FigureRange blur_range = {};
  FigureRange gamma_range = {};
  // What owners of this kind of printer use for layers of 50 µm.
  std::optional<double> usual_exposure_s = std::nullopt;
  std::optional<double> usual_bottom_exposure_s = std::nullopt;

  bool continuous() const { return process == "continuous"; }
  bool laser() const { return process == "laser"; }
  bool portrait() const { return orientation == "portrait"; }
  double SizeMm(int axis) const { return pixels[axis] * pitch_um[axis] / 1000; }
  bool operator==(const Printer&) const = default;
};

// The pixel grid of the mask images: x runs along a row, y down the rows.
struct Panel {
  int width = 0;
  int height = 0;
  double pitch_x_um = 0;
  double pitch_y_um = 0;

  bool operator==(const Panel&) const = default;
};

Panel PanelOf(const Printer& printer);

// From plate millimetres to print space: mask columns, mask rows and micrometres of height. This is
// the one place where mirroring and orientation apply.
Affine PrintFromPlate(const Printer& printer);

// The time from the end of one exposure to the start of the next.
double LayerChangeS(const Printer& printer);

}  // namespace vatplan
