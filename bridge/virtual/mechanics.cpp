#include "bridge/virtual/mechanics.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

Point2 TwoMirrorMm(const Point2& command, double field_mm) {
  constexpr double kFullAngle = 0.2;
  const double distance_mm = field_mm / 2 / std::tan(kFullAngle);
  const double between_mm = distance_mm / 20;
  const double y_mm = distance_mm * std::tan(command[1] * kFullAngle);
  return {(between_mm + std::hypot(distance_mm, y_mm)) * std::tan(command[0] * kFullAngle), y_mm};
}

}  // namespace

void Mechanics::Configure(const Machine& machine) {
  const double height_mm = HeightAt(moves_.back().end_s);
  const Machine::Stage& stage = machine.stage;
  if (stage.zero_mm != machine_.stage.zero_mm || stage.inverted != machine_.stage.inverted) {
    moves_ = {{0, stage.zero_mm + (stage.inverted ? -height_mm : height_mm)}};
  }
  machine_ = machine;
  if (machine.projector.make == "none") projector_lit = true;
}

double Mechanics::HomeZ() const {
  const Machine::Stage& stage = machine_.stage;
  return stage.zero_mm + (stage.homing != "away" ? 0
                          : stage.inverted       ? -stage.travel_mm
                                                 : stage.travel_mm);
}

double Mechanics::ZAt(double time_s) const {
  for (size_t i = 1; i < moves_.size(); ++i) {
    const Move& from = moves_[i - 1];
    const Move& to = moves_[i];
    if (time_s >= to.end_s) continue;
    return std::lerp(from.z_mm, to.z_mm,
                     std::max(0.0, time_s - from.end_s) / (to.end_s - from.end_s));
  }
  return moves_.back().z_mm;
}

double Mechanics::HeightAt(double time_s) const {
  const double offset_mm = ZAt(time_s) - machine_.stage.zero_mm;
  return machine_.stage.inverted ? -offset_mm : offset_mm;
}

double Mechanics::MoveZ(double z_mm, double speed_mm_min, double now_s) {
  while (moves_.size() > 1 && moves_[1].end_s <= now_s) moves_.pop_front();
  moves_.back().end_s = std::max(moves_.back().end_s, now_s);
  const Move last = moves_.back();
  if (z_mm != last.z_mm)
    moves_.push_back({last.end_s + 60 * std::abs(z_mm - last.z_mm) / speed_mm_min, z_mm});
  return moves_.back().end_s;
}

void Mechanics::HaltZ(double now_s) { moves_ = {{now_s, ZAt(now_s)}}; }

void Mechanics::Beam(const Point2& command, double power, double seconds, double now_s) {
  if (power > 0)
    vat_.AddBeam(PlateMm(command), power * machine_.galvo.laser_mw * seconds, HeightAt(now_s));
}

Point2 Mechanics::PlateMm(const Point2& command) const {
  const Machine::Galvo& galvo = machine_.galvo;
  if (!galvo.grid_mm.empty()) return TwoMirrorMm(command, galvo.field_mm);
  return {command[0] * galvo.field_mm / 2, command[1] * galvo.field_mm / 2};
}

std::vector<std::vector<Point2>> TwoMirrorGrid(double field_mm) {
  constexpr int kNodes = 5;
  std::vector<std::vector<Point2>> grid(kNodes);
  for (int row = 0; row < kNodes; ++row) {
    for (int column = 0; column < kNodes; ++column) {
      const Point2 place =
          TwoMirrorMm({2.0 * column / (kNodes - 1) - 1, 2.0 * row / (kNodes - 1) - 1}, field_mm);
      grid[row].push_back({std::round(place[0] * 1000) / 1000, std::round(place[1] * 1000) / 1000});
    }
  }
  return grid;
}

}  // namespace vatplan
