#include "core/optics/printer.h"

namespace vatplan {

Panel PanelOf(const Printer& printer) {
  const int across = printer.portrait() ? 1 : 0;
  return {printer.pixels[across], printer.pixels[1 - across], printer.pitch_um[across],
          printer.pitch_um[1 - across]};
}

Affine PrintFromPlate(const Printer& printer) {
  // Unmirrored, a landscape image shows the plate from above, with the largest y in row 0, and a
  // portrait image is that picture turned a quarter anticlockwise. As in PrusaSlicer, the mirrors
  // then flip the image's own axes.
  const bool portrait = printer.portrait();
  const std::array<bool, 2> reversed = {printer.mirror_x != portrait, !printer.mirror_y};
  Affine transform;
  for (int image_axis = 0; image_axis < 2; ++image_axis) {
    const int plate_axis = portrait ? 1 - image_axis : image_axis;
    transform.linear[image_axis] = {0, 0, 0};
    transform.linear[image_axis][plate_axis] =
        (reversed[image_axis] ? -1000 : 1000) / printer.pitch_um[plate_axis];
    transform.shift[image_axis] = printer.pixels[plate_axis] / 2.0;
  }
  transform.linear[2][2] = 1000;
  return transform;
}

double LayerChangeS(const Printer& printer) {
  if (printer.continuous()) return 0;
  const double moving_min =
      printer.lift_mm / printer.lift_speed_mm_min + printer.lift_mm / printer.retract_speed_mm_min;
  return 60 * moving_min + printer.rest_s;
}

}  // namespace vatplan
