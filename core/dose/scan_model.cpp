#include "core/dose/scan_model.h"

#include <algorithm>
#include <cmath>

#include "core/dose/stroke_kernel.h"

namespace vatplan {

double DurationS(const ScanPath& path) {
  double seconds = 0;
  for (const ScanMove& move : path) seconds += move.duration_s;
  return seconds;
}

ScanModel::ScanModel(const Printer& printer, const Resin& resin, double layer_height_um)
    : cure(printer, resin, layer_height_um),
      print_from_plate(PrintFromPlate(printer)),
      sigma_um(std::hypot(printer.beam_um / 2, resin.scatter_um)),
      halo_sigma_um(resin.halo_share > 0 ? std::hypot(printer.beam_um / 2, resin.halo_um)
                                         : sigma_um),
      halo_share(resin.halo_share),
      dose_um2_per_s(printer.laser_mw / resin.CriticalMjCm2() * 1e8) {}

void ScanModel::AddDose(const ScanPath& path, double weight, const SampleAxis& columns,
                        const SampleAxis& rows, Image<float>& dose) const noexcept {
  for (const auto& [lobe_um, share] :
       {std::pair(sigma_um, 1 - halo_share), {halo_sigma_um, halo_share}}) {
    if (share == 0) continue;
    const Point2 per_px = {cure.panel.pitch_x_um / lobe_um, cure.panel.pitch_y_um / lobe_um};
    const Point2 step = {columns.step * per_px[0], rows.step * per_px[1]};
    const auto place = [&](const ScanMove& move, int axis) noexcept {
      const Vec3& row = print_from_plate.linear[axis];
      return per_px[axis] * (row[0] * move.x_mm + row[1] * move.y_mm +
                             print_from_plate.shift[axis] - (axis == 0 ? columns : rows).Centre(0));
    };
    const auto misses = [&](const ScanMove& from, const ScanMove& to, int axis) noexcept {
      const auto [low, high] = std::minmax({place(from, axis), place(to, axis)});
      return high < -kReachSigmas ||
             low > step[axis] * (axis == 0 ? columns : rows).count + kReachSigmas;
    };
    const double energy_per_s = share * weight * dose_um2_per_s / (lobe_um * lobe_um);
    const ScanMove origin;
    for (size_t i = 0; i < path.size(); ++i) {
      const ScanMove& to = path[i];
      const ScanMove& from = i == 0 ? origin : path[i - 1];
      if (to.power == 0 || misses(from, to, 1) || misses(from, to, 0)) continue;
      AddStroke({place(from, 0), place(from, 1)}, {place(to, 0), place(to, 1)},
                energy_per_s * to.power * to.duration_s, step, dose);
    }
  }
}

Box ScanModel::Reach(const ScanPath& path) const {
  const auto pixel = [&](const ScanMove& move) {
    const Vec3 px = print_from_plate(Vec3{move.x_mm, move.y_mm, 0});
    const int x = static_cast<int>(std::floor(px[0]));
    const int y = static_cast<int>(std::floor(px[1]));
    return Box{x, y, x + 1, y + 1};
  };
  Box lit;
  ScanMove from;
  for (const ScanMove& move : path) {
    if (move.power > 0) lit = Union(lit, Union(pixel(from), pixel(move)));
    from = move;
  }
  const double reach_px = kReachSigmas * std::max(sigma_um, halo_sigma_um) /
                          std::min(cure.panel.pitch_x_um, cure.panel.pitch_y_um);
  return lit.empty() ? lit : lit.Grown(static_cast<int>(std::ceil(reach_px)));
}

int ScanModel::EndOfLight(const ScanStack& scans, int layer) const {
  // What is left of any layer's light by then.
  constexpr double kNegligibleShare = 1e-4;
  return std::min(static_cast<int>(scans.size()),
                  layer + 1 + cure.LayersToFade(1, kNegligibleShare));
}

}  // namespace vatplan
