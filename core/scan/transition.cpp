#include "core/scan/transition.h"

#include <algorithm>
#include <numbers>

namespace vatplan {
namespace {

// The turn from one way to another on the side `sign`, 1 for left.
double Sweep(const Point2& from, const Point2& to, int sign) noexcept {
  const double angle = sign * AngleBetween(from, to);
  return sign * (angle < -1e-9 ? angle + 2 * std::numbers::pi : std::max(angle, 0.0));
}

// Cuts a motion into moves. Any samples of a motion keep its limits, so short ones can be joined.
class ChordWriter {
 public:
  ChordWriter(const Point2& start, double acceleration, ScanPath& path)
      : at_(start),
        acceleration_(acceleration),
        longest_s_(std::sqrt(8 * kToleranceMm / acceleration)),
        path_(path) {}

  void Coast(const Point2& way, double speed, double seconds) {
    Go(at_ + speed * seconds * way, seconds);
  }

  void ChangeSpeed(const Point2& way, double from, double to) {
    const double seconds = std::abs(to - from) / acceleration_;
    const int parts = Parts(seconds);
    for (int i = 0; i < parts; ++i)
      Coast(way, std::lerp(from, to, (i + 0.5) / parts), seconds / parts);
  }

  void Turn(const Point2& centre, double angle, double speed) {
    const double seconds = std::abs(angle) * speed / acceleration_;
    const int parts = Parts(seconds);
    for (int i = 0; i < parts; ++i) {
      const Point2 arm = at_ - centre;
      Go(centre + std::cos(angle / parts) * arm + std::sin(angle / parts) * Left(arm),
         seconds / parts);
    }
  }

  void Flush() {
    if (held_s_ > 1e-9) {
      path_.push_back(
          {static_cast<float>(at_[0]), static_cast<float>(at_[1]), static_cast<float>(held_s_)});
    }
    held_s_ = 0;
  }

 private:
  static constexpr double kToleranceMm = 0.015;

  int Parts(double seconds) const {
    return static_cast<int>(std::min(64.0, std::ceil(seconds / longest_s_)));
  }

  void Go(const Point2& to, double seconds) {
    if (seconds <= 0) return;
    if (held_s_ + seconds > longest_s_ && std::min(held_s_, seconds) > longest_s_ / 20) Flush();
    held_s_ += seconds;
    at_ = to;
  }

  Point2 at_;
  double held_s_ = 0;
  double acceleration_;
  double longest_s_;
  ScanPath& path_;
};

}  // namespace

MotionLimits::MotionLimits(const Printer& printer)
    : speed_mm_s(std::max(printer.jump_speed_mm_s, printer.scan_speed_mm_s)),
      acceleration_mm_s2(1000 * printer.acceleration_m_s2),
      run_out_s(1e-6 * printer.laser_delay_us),
      settle_s(1e-6 * (printer.jump_delay_us + printer.laser_delay_us)) {}

Transition::Transition(const Pose& from, const Pose& to, const MotionLimits& limits) noexcept
    : from_(from), to_(to), limits_(limits) {
  Consider(from.speed_mm_s, to.speed_mm_s);
  // This always has a way. Between neighbouring hatches it is a half turn, not a loop.
  double slower = std::min(from.speed_mm_s, to.speed_mm_s);
  if (Dot(from.way, to.way) < -0.9) {
    const double aside_mm = std::abs(Cross(from.way, to.at - from.at));
    slower = std::min(slower, std::sqrt(0.49 * aside_mm * limits.acceleration_mm_s2));
  }
  if (slower < std::max(from.speed_mm_s, to.speed_mm_s)) Consider(slower, slower);
}

double Transition::PeakSpeed(const Route& route) const noexcept {
  const double first = route.arcs[0].speed_mm_s;
  const double second = route.arcs[1].speed_mm_s;
  return std::min(limits_.speed_mm_s, std::sqrt(limits_.acceleration_mm_s2 * route.line_mm +
                                                (first * first + second * second) / 2));
}

void Transition::Consider(double first_speed, double second_speed) noexcept {
  const double a = limits_.acceleration_mm_s2;
  const double first_radius = first_speed * first_speed / a;
  const double second_radius = second_speed * second_speed / a;
  const auto straight_mm = [&](double speed, double radius, double steady_s) {
    return speed * steady_s + (speed * speed / a - radius) / 2;
  };
  const Point2 start =
      from_.at + straight_mm(from_.speed_mm_s, first_radius, limits_.run_out_s) * from_.way;
  const Point2 end =
      to_.at - straight_mm(to_.speed_mm_s, second_radius, limits_.settle_s) * to_.way;
  const double straight_s = limits_.run_out_s + limits_.settle_s +
                            (from_.speed_mm_s - first_speed + to_.speed_mm_s - second_speed) / a;
  for (const int first_sign : {1, -1}) {
    for (const int second_sign : {1, -1}) {
      Route route;
      route.arcs = {{{start, start + first_sign * first_radius * Left(from_.way), 0, first_speed},
                     {end, end + second_sign * second_radius * Left(to_.way), 0, second_speed}}};
      const Point2 apart = route.arcs[1].centre - route.arcs[0].centre;
      const double aside = second_sign * second_radius - first_sign * first_radius;
      // The line must be long enough to change speed on.
      const double squared_mm = Dot(apart, apart) - aside * aside;
      if (squared_mm < std::pow((second_radius - first_radius) / 2, 2)) continue;
      route.line_mm = std::sqrt(squared_mm);
      route.line_way = Unit(route.line_mm * apart - aside * Left(apart));
      const double peak = PeakSpeed(route);
      route.seconds = straight_s + (2 * peak - first_speed - second_speed) / a;
      if (peak > 0) {
        route.seconds +=
            (route.line_mm - peak * peak / a + (first_radius + second_radius) / 2) / peak;
      }
      if (route.seconds >= best_.seconds) continue;
      route.arcs[0].angle = Sweep(from_.way, route.line_way, first_sign);
      route.arcs[1].angle = Sweep(route.line_way, to_.way, second_sign);
      for (const Arc& arc : route.arcs) route.seconds += std::abs(arc.angle) * arc.speed_mm_s / a;
      if (route.seconds < best_.seconds) best_ = route;
    }
  }
}

void Transition::AddTo(ScanPath& path) const {
  const double a = limits_.acceleration_mm_s2;
  const auto& [first, second] = best_.arcs;
  const double peak = PeakSpeed(best_);
  const double ramps_mm = (2 * peak * peak - first.speed_mm_s * first.speed_mm_s -
                           second.speed_mm_s * second.speed_mm_s) /
                          (2 * a);
  ChordWriter writer(from_.at, a, path);
  writer.Coast(from_.way, from_.speed_mm_s, limits_.run_out_s);
  writer.ChangeSpeed(from_.way, from_.speed_mm_s, first.speed_mm_s);
  writer.Turn(first.centre, first.angle, first.speed_mm_s);
  writer.ChangeSpeed(best_.line_way, first.speed_mm_s, peak);
  if (peak > 0) writer.Coast(best_.line_way, peak, (best_.line_mm - ramps_mm) / peak);
  writer.ChangeSpeed(best_.line_way, peak, second.speed_mm_s);
  writer.Turn(second.centre, second.angle, second.speed_mm_s);
  writer.ChangeSpeed(to_.way, second.speed_mm_s, to_.speed_mm_s);
  writer.Coast(to_.way, to_.speed_mm_s, limits_.settle_s);
  writer.Flush();
}

}  // namespace vatplan
