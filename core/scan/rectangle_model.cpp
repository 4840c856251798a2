#include "core/scan/rectangle_model.h"

#include <numbers>

#include "core/scan/skeleton.h"
#include "core/scan/trajectory.h"

namespace vatplan {
namespace {

struct ScanLengths {
  double lit_mm = 0;
  double dark_mm = 0;

  double all_mm() const { return lit_mm + dark_mm; }
};

double Whole(double ratio) { return std::floor(ratio + 1e-9); }

// The paper's equations 6 to 8.
ScanLengths ChessLengths(const Point2& size_mm, const Point2& cells, double hatch_mm) {
  const Point2 cell = {size_mm[0] / cells[0], size_mm[1] / cells[1]};
  const double along_y = Whole(cells[0] * cells[1] / 2);
  const double along_x = cells[0] * cells[1] - along_y;
  return {along_x * cell[0] * (Whole(cell[1] / hatch_mm) + 1) +
              along_y * cell[1] * (Whole(cell[0] / hatch_mm) + 1),
          along_x * cell[1] + along_y * cell[0]};
}

// Four squares, each hatched across the diagonal from its corner.
ScanLengths CornerLengths(double side_mm, double hatch_mm) {
  const double diagonal_mm = std::numbers::sqrt2 * side_mm;
  const double all = Whole(diagonal_mm / hatch_mm);
  const double rising = Whole(all / 2);
  const double falling = all - rising;
  const double lit_mm = hatch_mm * rising * (rising + 1) +
                        falling * (2 * diagonal_mm - hatch_mm * (all + rising + 1));
  return {4 * lit_mm, 4 * all * std::numbers::sqrt2 * hatch_mm};
}

}  // namespace

RectangleTimes TimeRectangle(const RectangleScan& scan, double hatch_mm) {
  constexpr int kFewestCells = 2;
  constexpr int kMostCells = 30;
  const Point2& size = scan.size_mm;
  const ScanLengths chess = ChessLengths(
      size,
      {std::max(1.0, Whole(size[0] / scan.cell_mm)), std::max(1.0, Whole(size[1] / scan.cell_mm))},
      hatch_mm);
  const auto [shorter, longer] = std::minmax(size[0], size[1]);
  ScanLengths core = {longer > shorter ? HUGE_VAL : 0, 0};
  std::array<int, 2> core_cells = {0, 0};
  for (int along = kFewestCells; along <= kMostCells; ++along) {
    for (int across = kFewestCells; across <= kMostCells; ++across) {
      const ScanLengths own =
          ChessLengths({longer - shorter, shorter}, {1.0 * along, 1.0 * across}, hatch_mm);
      if (own.all_mm() >= core.all_mm()) continue;
      core = own;
      core_cells = {along, across};
    }
  }
  const ScanLengths corners = CornerLengths(shorter / 2, hatch_mm);
  const double skeleton_mm = corners.all_mm() + core.all_mm();
  const double gain = 100 * (1 - skeleton_mm / chess.all_mm());
  const double area_mm2 = size[0] * size[1];
  return {hatch_mm,
          area_mm2 / hatch_mm / scan.speed_mm_s,
          chess.all_mm() / scan.speed_mm_s,
          skeleton_mm / scan.speed_mm_s,
          core_cells,
          gain,
          gain / area_mm2,
          100 * (1 - (corners.lit_mm + core.lit_mm) / chess.lit_mm)};
}

double GeneratedSkeletonS(const RectangleScan& scan, double hatch_mm) {
  const auto [x, y] = 0.5 * scan.size_mm;
  ScanPass pass;
  AddSkeleton({{{-x, -y}, {x, -y}, {x, y}, {-x, y}, {-x, -y}}}, scan.cell_mm, 0, {hatch_mm, 1},
              pass);
  // Mirrors that turn at once, and a laser without limit, leave only the lengths.
  Printer ideal;
  ideal.pitch_um = {1e4, 1e4};
  ideal.laser_mw = ideal.acceleration_m_s2 = 1e15;
  ideal.scan_speed_mm_s = ideal.jump_speed_mm_s = scan.speed_mm_s;
  ideal.jump_delay_us = 0;
  return DurationS(TimePasses({pass}, ideal, "fast"));
}

}  // namespace vatplan
