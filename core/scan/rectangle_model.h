#pragma once

#include <array>

#include "core/geometry/plane.h"

// El Jai et al.'s time to fill a rectangle: the lines and the steps between them at one speed, and
// nothing for turns, jumps between cells or the outline.

namespace vatplan {

struct RectangleScan {
  Point2 size_mm = {100, 50};
  double cell_mm = 1;
  double speed_mm_s = 800;
};

struct RectangleTimes {
  double hatch_mm;
  // No pattern beats the area over the hatch and the speed.
  double floor_s;
  double chess_s;
  // With the best counts of cells in the core, from 2 to 30 each way.
  double skeleton_s;
  std::array<int, 2> core_cells;
  // What the skeleton saves, in percent of chess. At one power, the energy gain is the same.
  double gain_percent;
  double gain_percent_per_mm2;
  // The same for the time that the laser is on.
  double lit_gain_percent;
};

RectangleTimes TimeRectangle(const RectangleScan& scan, double hatch_mm);

// The model's time for the skeleton pattern's own lines, with the jumps between its blocks too.
double GeneratedSkeletonS(const RectangleScan& scan, double hatch_mm);

}  // namespace vatplan
