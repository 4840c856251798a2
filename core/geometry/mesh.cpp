#include "core/geometry/mesh.h"

#include <algorithm>
#include <cmath>

#include "core/geometry/vectors.h"

namespace vatplan {

Affine operator*(const Affine& second, const Affine& first) {
  Affine product;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      product.linear[row][column] = 0;
      for (int k = 0; k < 3; ++k) {
        product.linear[row][column] += second.linear[row][k] * first.linear[k][column];
      }
    }
  }
  product.shift = second(first.shift);
  return product;
}

Affine Inverse(const Affine& transform) {
  const auto& m = transform.linear;
  const auto cofactor = [&](int row, int column) {
    return m[(row + 1) % 3][(column + 1) % 3] * m[(row + 2) % 3][(column + 2) % 3] -
           m[(row + 1) % 3][(column + 2) % 3] * m[(row + 2) % 3][(column + 1) % 3];
  };
  const double determinant =
      m[0][0] * cofactor(0, 0) + m[0][1] * cofactor(0, 1) + m[0][2] * cofactor(0, 2);
  Affine inverse;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      inverse.linear[row][column] = cofactor(column, row) / determinant;
    }
  }
  const Vec3 moved = inverse(transform.shift);
  inverse.shift = {-moved[0], -moved[1], -moved[2]};
  return inverse;
}

Vec3 AreaVector(const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 u = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
  const Vec3 v = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
  return {(u[1] * v[2] - u[2] * v[1]) / 2, (u[2] * v[0] - u[0] * v[2]) / 2,
          (u[0] * v[1] - u[1] * v[0]) / 2};
}

void AppendMesh(const Mesh& mesh, const Affine& transform, Mesh& whole) {
  const auto& [a, b, c] = transform.linear;
  const int second = Dot3(AreaVector({}, a, b), c) < 0 ? 2 : 1;
  for (const Triangle& t : mesh.triangles) {
    whole.triangles.push_back({ToVertex(transform(t[0])), ToVertex(transform(t[second])),
                               ToVertex(transform(t[3 - second]))});
  }
}

Bounds BoundsOf(const Mesh& mesh, const Affine& transform) {
  if (mesh.triangles.empty()) return {};
  const Vec3 first = transform(mesh.triangles[0][0]);
  Bounds bounds = {first, first};
  const auto include = [&](const Triangle& triangle) noexcept {
    for (const Vertex& vertex : triangle) {
      const Vec3 point = transform(vertex);
      for (int axis = 0; axis < 3; ++axis) {
        bounds.low[axis] = std::min(bounds.low[axis], point[axis]);
        bounds.high[axis] = std::max(bounds.high[axis], point[axis]);
      }
    }
  };
  const auto follows_an_axis = [](const Vec3& row) {
    return std::count(row.begin(), row.end(), 0.0) >= 2;
  };
  if (!std::all_of(transform.linear.begin(), transform.linear.end(), follows_an_axis)) {
    std::for_each(mesh.triangles.begin(), mesh.triangles.end(), include);
    return bounds;
  }
  // Extremes then stay extremes, so only they need transforming.
  Triangle low = mesh.triangles[0];
  Triangle high = low;
  for (const Triangle& triangle : mesh.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      for (int axis = 0; axis < 3; ++axis) {
        const float at = triangle[corner][axis];
        low[corner][axis] = at < low[corner][axis] ? at : low[corner][axis];
        high[corner][axis] = at > high[corner][axis] ? at : high[corner][axis];
      }
    }
  }
  include(low);
  include(high);
  return bounds;
}

double SurfaceArea(const Mesh& mesh, const Affine& transform) {
  double area = 0;
  for (const Triangle& t : mesh.triangles) {
    const Vec3 n = AreaVector(transform(t[0]), transform(t[1]), transform(t[2]));
    area += std::sqrt(n[0] * n[0] + n[1] * n[1] + n[2] * n[2]);
  }
  return area;
}

double Volume(const Mesh& mesh, const Affine& transform) {
  double volume = 0;
  for (const Triangle& t : mesh.triangles) {
    const Vec3 a = transform(t[0]);
    const Vec3 n = AreaVector(a, transform(t[1]), transform(t[2]));
    volume += (a[0] * n[0] + a[1] * n[1] + a[2] * n[2]) / 3;
  }
  return std::abs(volume);
}

}  // namespace vatplan
