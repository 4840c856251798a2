#pragma once

#include <span>

#include "core/dose/scan_model.h"
#include "core/geometry/outline.h"

namespace vatplan {

// Times lines for a printer's laser and mirrors, with dark jumps between them.
class PathBuilder {
 public:
  explicit PathBuilder(const Printer& printer) : printer_(printer) {}

  // At the printer's scan speed, or slower if full power is not enough.
  void Draw(std::span<const Point2> line_mm, double mj_per_mm);
  ScanPath Take();

 private:
  void Add(const Point2& to_mm, double duration_s, double power);
  double DistanceMm(const Point2& to_mm) const;

  const Printer& printer_;
  ScanPath path_;
  Point2 at_mm_ = {0, 0};
};

}  // namespace vatplan
