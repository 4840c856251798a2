#include "bridge/devices/laser.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace vatplan {

void Laser::Draw(const ScanPath& path, double full_mw, double from_s, const Watch& watch) {
  // In a field as curved as a real one, a chord this long is a micrometre or two off.
  constexpr double kLongestChordMm = 3;
  planned_s_.clear();
  started_s_ = ended_s_ = clock_.NowS();
  const auto command_for = [&](const Point2& plate_mm) {
    const std::optional<Point2> command = field_.CommandFor(plate_mm);
    if (!command) Fail("the beam cannot reach {:g}, {:g} mm.", plate_mm[0], plate_mm[1]);
    return *command;
  };
  std::vector<Stroke> strokes;
  std::vector<double> planned_s;
  ScanMove last;
  double skip_s = from_s;
  for (const ScanMove& move : path) {
    const ScanMove from = std::exchange(last, move);
    const double skipped = std::min(1.0, skip_s / move.duration_s);
    skip_s = std::max(0.0, skip_s - move.duration_s);
    if (skipped == 1) continue;
    const auto at = [&](double share) {
      const double along = skipped + share * (1 - skipped);
      return command_for({std::lerp(double{from.x_mm}, double{move.x_mm}, along),
                          std::lerp(double{from.y_mm}, double{move.y_mm}, along)});
    };
    if (strokes.empty()) {
      strokes = LeadIn(at(move.power > 0 ? 0 : 1));
      planned_s.resize(strokes.size());
    }
    const double length_mm = std::hypot(move.x_mm - from.x_mm, move.y_mm - from.y_mm);
    const int parts =
        move.power > 0 && field_.curved() ? static_cast<int>(length_mm / kLongestChordMm) + 1 : 1;
    for (int part = 1; part <= parts; ++part) {
      planned_s.push_back((1 - skipped) * move.duration_s / parts);
      strokes.push_back({at(1.0 * part / parts), planned_s.back(),
                         std::min(1.0, move.power * full_mw / settings_.laser_mw)});
    }
  }
  if (strokes.empty()) return;
  planned_s_ = std::move(planned_s);
  started_s_ = clock_.NowS();
  scanner_->Draw(strokes, watch);
  ended_s_ = clock_.NowS();
}

void Laser::Dark() {
  ended_s_ = clock_.NowS();
  scanner_->Dark();
}

double Laser::LitS() const {
  const double done = scanner_->StrokesDone();
  const size_t whole = std::min(static_cast<size_t>(done), planned_s_.size());
  const double in_hand_s =
      whole < planned_s_.size() ? (done - static_cast<double>(whole)) * planned_s_[whole] : 0;
  return std::accumulate(planned_s_.begin(), planned_s_.begin() + static_cast<ptrdiff_t>(whole),
                         in_hand_s);
}

void Laser::DrawCommands(const Polyline& commands, double speed_mm_s, double power,
                         const Watch& watch) {
  planned_s_.clear();
  std::vector<Stroke> strokes = LeadIn(commands.front());
  for (const Point2& to : std::span(commands).subspan(1)) {
    const Point2 from = strokes.back().to;
    const double length_mm = std::hypot(to[0] - from[0], to[1] - from[1]) * settings_.field_mm / 2;
    strokes.push_back({to, length_mm / speed_mm_s, power});
  }
  scanner_->Draw(strokes, watch);
}

std::vector<Stroke> Laser::LeadIn(const Point2& command) const {
  constexpr double kSettleS = 0.002;
  return {{command, std::sqrt(2) * settings_.field_mm / settings_.max_speed_mm_s, 0},
          {command, kSettleS, 0}};
}

}  // namespace vatplan
