#pragma once

#include "bridge/devices/field_map.h"
#include "bridge/devices/scanner.h"
#include "core/dose/scan_model.h"

namespace vatplan {

// Draws a plan's paths on a scanner, through the field's correction.
class Laser {
 public:
  Laser(std::unique_ptr<Scanner> scanner, const Machine::Galvo& settings, Clock& clock)
      : scanner_(std::move(scanner)), settings_(settings), field_(settings), clock_(clock) {}

  Scanner& scanner() { return *scanner_; }

  // Draws the path from `from_s` on. `full_mw` is what its power of 1 stands for.
  void Draw(const ScanPath& path, double full_mw, double from_s, const Watch& watch);
  // How much of the last path's time has been drawn since `from_s`.
  double LitS() const;
  // How long that took, with the approach and any waits for the host.
  double ElapsedS() const { return ended_s_ - started_s_; }
  // After a throw from Draw.
  void Dark();
  // Without correction, for measuring the field.
  void DrawCommands(const Polyline& commands, double speed_mm_s, double power, const Watch& watch);

 private:
  // A dark move that reaches the command from anywhere, and a rest.
  std::vector<Stroke> LeadIn(const Point2& command) const;

  std::unique_ptr<Scanner> scanner_;
  Machine::Galvo settings_;
  FieldMap field_;
  Clock& clock_;
  double started_s_ = 0;
  double ended_s_ = 0;
  // For each stroke of the last path, its share of that path's time.
  std::vector<double> planned_s_;
};

}  // namespace vatplan
