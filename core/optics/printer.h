#pragma once

#include <array>
#include <string>

#include "core/geometry/mesh.h"

namespace vatplan {

// A mask printer. Pairs run along the plate's X and Y.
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
