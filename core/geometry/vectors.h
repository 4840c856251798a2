#pragma once

#include <cmath>
#include <cstdint>

#include "core/geometry/mesh.h"

namespace vatplan {

inline Vec3 Widened(const Vertex& vertex) noexcept { return {vertex[0], vertex[1], vertex[2]}; }
inline Vertex ToVertex(const Vec3& point) noexcept {
  return {static_cast<float>(point[0]), static_cast<float>(point[1]), static_cast<float>(point[2])};
}

inline double Dot3(const Vec3& a, const Vec3& b) noexcept {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline double Length3(const Vec3& a) noexcept { return std::sqrt(Dot3(a, a)); }
// a + factor * b.
inline Vec3 Moved(const Vec3& a, double factor, const Vec3& b) noexcept {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}
inline Vec3 Between(const Vec3& from, const Vec3& to) noexcept { return Moved(to, -1, from); }
// Zero for a vector of no length.
inline Vec3 Unit3(const Vec3& a) noexcept {
  const double length = Length3(a);
  return Moved({}, length > 0 ? 1 / length : 0, a);
}

inline Vec3 AreaVector(const Triangle& triangle) noexcept {
  return AreaVector(Widened(triangle[0]), Widened(triangle[1]), Widened(triangle[2]));
}
inline Vec3 Centroid(const Triangle& triangle) noexcept {
  Vec3 sum = {};
  for (const Vertex& vertex : triangle) sum = Moved(sum, 1.0 / 3, Widened(vertex));
  return sum;
}
inline double Diagonal(const Bounds& bounds) noexcept {
  return Length3(Between(bounds.low, bounds.high));
}

// Adds the mesh after `transform`. A mirror image is turned right side out.
void AppendMesh(const Mesh& mesh, const Affine& transform, Mesh& whole);

// Over the edges of closed loops these add up to zero, and over others all but never.
inline uint64_t EdgeChecksum(uint32_t from, uint32_t to) noexcept {
  const auto mixed = [](uint64_t high, uint64_t low) noexcept {
    uint64_t bits = (high << 32 | low) * 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93;
    return bits ^ bits >> 32;
  };
  return mixed(from, to) - mixed(to, from);
}

}  // namespace vatplan
