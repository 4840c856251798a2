#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace vatplan {

constexpr size_t kMostTriangles = 20'000'000;

using Vec3 = std::array<double, 3>;
using Vertex = std::array<float, 3>;
// Counter-clockwise seen from outside.
using Triangle = std::array<Vertex, 3>;

// Triangles in millimetres. Shells may overlap: a point is solid where their winding is not zero.
struct Mesh {
  std::vector<Triangle> triangles;
};

// x' = linear * x + shift.
struct Affine {
  std::array<Vec3, 3> linear = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3 shift = {0, 0, 0};

  template <typename Point>
  Vec3 operator()(const Point& point) const noexcept {
    Vec3 image;
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3& row = linear[axis];
      image[axis] = row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + shift[axis];
    }
    return image;
  }
};

// The map that applies `first`, then `second`.
Affine operator*(const Affine& second, const Affine& first);

// The transform must have one.
Affine Inverse(const Affine& transform);

struct Bounds {
  Vec3 low = {0, 0, 0};
  Vec3 high = {0, 0, 0};

  double Size(int axis) const { return high[axis] - low[axis]; }
  double Centre(int axis) const { return (low[axis] + high[axis]) / 2; }
  bool operator==(const Bounds&) const = default;
};

// Normal to the triangle, pointing outwards, and as long as its area.
Vec3 AreaVector(const Vec3& a, const Vec3& b, const Vec3& c);

// Measures of the mesh after `transform`. Overlapping shells each count in full.
Bounds BoundsOf(const Mesh& mesh, const Affine& transform = {});
double SurfaceArea(const Mesh& mesh, const Affine& transform = {});
double Volume(const Mesh& mesh, const Affine& transform = {});

}  // namespace vatplan
