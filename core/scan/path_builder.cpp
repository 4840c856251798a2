#include "core/scan/path_builder.h"

#include <algorithm>
#include <cmath>

namespace vatplan {

void PathBuilder::Draw(std::span<const Point2> line_mm, double mj_per_mm) {
  if (line_mm.size() < 2) return;
  Add(line_mm[0], DistanceMm(line_mm[0]) / printer_.jump_speed_mm_s, 0);
  Add(line_mm[0], printer_.jump_delay_us * 1e-6, 0);
  const double speed_mm_s = std::min(printer_.scan_speed_mm_s, printer_.laser_mw / mj_per_mm);
  const double power = std::min(1.0, mj_per_mm * speed_mm_s / printer_.laser_mw);
  for (const Point2& point : line_mm.subspan(1)) Add(point, DistanceMm(point) / speed_mm_s, power);
}

ScanPath PathBuilder::Take() {
  path_.shrink_to_fit();
  return std::move(path_);
}

void PathBuilder::Add(const Point2& to_mm, double duration_s, double power) {
  if (duration_s <= 0) return;
  path_.push_back({static_cast<float>(to_mm[0]), static_cast<float>(to_mm[1]),
                   static_cast<float>(duration_s), static_cast<float>(power)});
  at_mm_ = to_mm;
}

double PathBuilder::DistanceMm(const Point2& to_mm) const {
  return std::hypot(to_mm[0] - at_mm_[0], to_mm[1] - at_mm_[1]);
}

}  // namespace vatplan
