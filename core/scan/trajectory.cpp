#include "core/scan/trajectory.h"

#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/scan/ordering.h"

namespace vatplan {
namespace {

// Pieces too short to time are given to their neighbours.
void DropSpecks(ScanLine& line) noexcept {
  constexpr double kShortestMm = 0.004;
  size_t kept = 0;
  for (size_t i = 0; i < line.inks.size(); ++i) {
    if (Length(line.points[i + 1] - line.points[kept]) < kShortestMm) continue;
    line.inks[kept] = line.inks[i];
    line.points[++kept] = line.points[i + 1];
  }
  line.inks.resize(kept);
  line.points.resize(kept + 1);
}

// The speed at which the mirrors can take a bend: within its two pieces, and cutting it by little.
double BendSpeed(const Point2& before, const Point2& after, double acceleration) noexcept {
  constexpr double kMostCutMm = 0.002;
  const double change = Length(Unit(after) - Unit(before)) + 1e-12;
  return std::min(std::sqrt(acceleration * (Length(before) + Length(after)) / 2 / change),
                  std::sqrt(8 * acceleration * kMostCutMm) / change);
}

// Parts the lines at the bends that would slow them by much, and sets their speeds.
ScanBlock Paced(ScanBlock block, const Printer& printer, const MotionLimits& limits) {
  constexpr double kSlowestShare = 0.6;
  ScanBlock paced;
  for (ScanLine& line : block) {
    DropSpecks(line);
    double speed = printer.scan_speed_mm_s;
    for (const Ink& ink : line.inks) {
      if (ink.mj_per_mm > 0) speed = std::min(speed, printer.laser_mw / ink.mj_per_mm);
    }
    for (size_t i = 0; i < line.inks.size(); ++i) {
      const double bend_speed =
          i == 0 ? 0
                 : BendSpeed(line.points[i] - line.points[i - 1],
                             line.points[i + 1] - line.points[i], limits.acceleration_mm_s2);
      if (bend_speed < kSlowestShare * speed) {
        paced.push_back({{line.points[i]}, {}, speed});
      } else {
        paced.back().speed_mm_s = std::min(paced.back().speed_mm_s, bend_speed);
      }
      paced.back().points.push_back(line.points[i + 1]);
      paced.back().inks.push_back(line.inks[i]);
    }
  }
  return paced;
}

Pose StartOf(const ScanLine& line) noexcept {
  return {line.points[0], Unit(line.points[1] - line.points[0]), line.speed_mm_s};
}

Pose EndOf(const ScanLine& line) noexcept {
  return {line.points.back(), Unit(line.points.back() - line.points.end()[-2]), line.speed_mm_s};
}

std::vector<int> TourOf(const ScanPass& pass, const Pose& start, const MotionLimits& limits,
                        std::string_view order) {
  std::vector<int> as_made;
  std::vector<Pose> ports;
  for (const ScanBlock& block : pass) {
    as_made.push_back(static_cast<int>(ports.size()));
    ports.push_back(StartOf(block.front()).Reversed());
    ports.push_back(EndOf(block.back()));
  }
  if (order == "none" || pass.empty()) return as_made;
  ports.push_back(start);
  const PortCosts costs(std::move(ports), limits);
  return order == "ants" ? AntTour(costs) : FastTour(costs);
}

void AddLine(const ScanLine& line, double laser_mw, ScanPath& path) {
  // The reference firmware has 255 steps of power.
  constexpr double kFaintest = 1.0 / 250;
  for (size_t i = 0; i < line.inks.size(); ++i) {
    const Point2& to = line.points[i + 1];
    double power = std::min(1.0, line.inks[i].mj_per_mm * line.speed_mm_s / laser_mw);
    if (power < kFaintest) power = power < kFaintest / 2 ? 0 : kFaintest;
    path.push_back({static_cast<float>(to[0]), static_cast<float>(to[1]),
                    static_cast<float>(Length(to - line.points[i]) / line.speed_mm_s),
                    static_cast<float>(power),
                    power > 0 ? line.inks[i].feature : ScanFeature::kNone});
  }
}

void CheckField(const ScanPath& path, const Printer& printer) {
  double beyond_mm = 0;
  for (const ScanMove& move : path) {
    beyond_mm = std::max({beyond_mm, std::abs(move.x_mm) - printer.SizeMm(0) / 2,
                          std::abs(move.y_mm) - printer.SizeMm(1) / 2});
  }
  if (beyond_mm > 0) {
    Fail(
        "the beam's turns leave the field by {:.2g} mm. Keep the part further from its edge, or "
        "scan slower.",
        beyond_mm);
  }
}

}  // namespace

ScanPath TimePasses(std::vector<ScanPass> passes, const Printer& printer, std::string_view order) {
  const MotionLimits limits(printer);
  ScanPath path;
  Pose at;
  for (ScanPass& pass : passes) {
    for (ScanBlock& block : pass) block = Paced(std::move(block), printer, limits);
    std::erase_if(pass, [](const ScanBlock& block) noexcept { return block.empty(); });
    for (const int port : TourOf(pass, at, limits, order)) {
      ScanBlock& block = pass[port / 2];
      if (port % 2 == 1) std::reverse(block.begin(), block.end());
      for (ScanLine& line : block) {
        if (port % 2 == 1) line.Reverse();
        Transition(at, StartOf(line), limits).AddTo(path);
        AddLine(line, printer.laser_mw, path);
        at = EndOf(line);
      }
    }
  }
  const double braking_mm =
      at.speed_mm_s * (limits.run_out_s + at.speed_mm_s / limits.acceleration_mm_s2);
  if (!path.empty()) Transition(at, {at.at + braking_mm * at.way, at.way, 0}, limits).AddTo(path);
  CheckField(path, printer);
  path.shrink_to_fit();
  return path;
}

ScanPath WithPowerAdvanced(const ScanPath& path, double delay_s) {
  if (delay_s <= 0 || path.empty()) return path;
  constexpr double kShortestS = 1e-7;
  ScanPath advanced;
  // The move whose power is commanded, and the time until that changes.
  size_t ahead = 0;
  double ahead_s = path[0].duration_s - delay_s;
  ScanMove from;
  for (const ScanMove& move : path) {
    for (double left_s = move.duration_s; left_s > 0;) {
      while (ahead_s < kShortestS) {
        ahead_s += ++ahead < path.size() ? path[ahead].duration_s : HUGE_VAL;
      }
      const double part_s = left_s < ahead_s + kShortestS ? left_s : ahead_s;
      left_s -= part_s;
      ahead_s -= part_s;
      const auto back = static_cast<float>(left_s / move.duration_s);
      advanced.push_back({std::lerp(move.x_mm, from.x_mm, back),
                          std::lerp(move.y_mm, from.y_mm, back), static_cast<float>(part_s),
                          ahead < path.size() ? path[ahead].power : 0});
    }
    from = move;
  }
  return advanced;
}

}  // namespace vatplan
