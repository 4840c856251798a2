#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace vatplan {

using Point2 = std::array<double, 2>;
// A closed one ends on its first point.
using Polyline = std::vector<Point2>;

inline Point2 operator+(const Point2& a, const Point2& b) noexcept {
  return {a[0] + b[0], a[1] + b[1]};
}
inline Point2 operator-(const Point2& a, const Point2& b) noexcept {
  return {a[0] - b[0], a[1] - b[1]};
}
inline Point2 operator*(double factor, const Point2& a) noexcept {
  return {factor * a[0], factor * a[1]};
}
inline double Dot(const Point2& a, const Point2& b) noexcept { return a[0] * b[0] + a[1] * b[1]; }
// Positive if `b` points to the left of `a`.
inline double Cross(const Point2& a, const Point2& b) noexcept { return a[0] * b[1] - a[1] * b[0]; }
inline Point2 Left(const Point2& a) noexcept { return {-a[1], a[0]}; }
inline double Length(const Point2& a) noexcept { return std::sqrt(Dot(a, a)); }

// Along X for a vector of no length.
inline Point2 Unit(const Point2& a) noexcept {
  const double length = Length(a);
  return length > 0 ? 1 / length * a : Point2{1, 0};
}

// From -pi to pi, positive to the left.
inline double AngleBetween(const Point2& from, const Point2& to) noexcept {
  return std::atan2(Cross(from, to), Dot(from, to));
}

inline Point2 NearestOnSegment(const Point2& point, const Point2& from, const Point2& to) noexcept {
  const Point2 way = to - from;
  const double along = Dot(point - from, way);
  return along <= 0 ? from : along >= Dot(way, way) ? to : from + along / Dot(way, way) * way;
}

}  // namespace vatplan
