#include "core/geometry/meshing.h"

#include <algorithm>
#include <cmath>

#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

using GridCell = std::array<int, 3>;

void ForEachCell(const GridCell& counts, const std::function<void(const GridCell&)>& visit) {
  for (int k = 0; k < counts[2]; ++k) {
    for (int j = 0; j < counts[1]; ++j) {
      for (int i = 0; i < counts[0]; ++i) visit({i, j, k});
    }
  }
}

struct GridCorner {
  Vec3 point;
  double distance;
};

void AddTetrahedron(std::array<GridCorner, 4> corners, Mesh& mesh) {
  const auto is_inside = [](const GridCorner& corner) { return corner.distance < 0; };
  const auto inside_count = std::count_if(corners.begin(), corners.end(), is_inside);
  if (inside_count == 0 || inside_count == 4) return;
  std::stable_partition(corners.begin(), corners.end(), is_inside);
  // With the corners in right-handed order, the faces below point outwards.
  const Vec3 normal = AreaVector(corners[0].point, corners[1].point, corners[2].point);
  double handedness = 0;
  for (int axis = 0; axis < 3; ++axis) {
    handedness += normal[axis] * (corners[3].point[axis] - corners[0].point[axis]);
  }
  if (handedness < 0) {
    std::swap(corners[inside_count == 3 ? 0 : 2], corners[inside_count == 3 ? 1 : 3]);
  }

  const auto cut = [&](int inner, int outer) {
    const GridCorner& a = corners[inner];
    const GridCorner& b = corners[outer];
    const double along = a.distance / (a.distance - b.distance);
    Vec3 point;
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] = a.point[axis] + along * (b.point[axis] - a.point[axis]);
    }
    return point;
  };
  if (inside_count == 1) {
    mesh.triangles.push_back({ToVertex(cut(0, 1)), ToVertex(cut(0, 2)), ToVertex(cut(0, 3))});
  } else if (inside_count == 2) {
    AddQuad({cut(0, 2), cut(0, 3), cut(1, 3), cut(1, 2)}, mesh);
  } else {
    mesh.triangles.push_back({ToVertex(cut(0, 3)), ToVertex(cut(1, 3)), ToVertex(cut(2, 3))});
  }
}

}  // namespace

void AddQuad(const std::array<Vec3, 4>& corners, Mesh& mesh) {
  for (int second = 1; second <= 2; ++second) {
    const Triangle triangle = {ToVertex(corners[0]), ToVertex(corners[second]),
                               ToVertex(corners[second + 1])};
    if (triangle[0] == triangle[1] || triangle[1] == triangle[2] || triangle[2] == triangle[0]) {
      continue;
    }
    mesh.triangles.push_back(triangle);
  }
}

Mesh MeshCells(const std::array<std::vector<double>, 3>& planes,
               const std::function<bool(const Vec3&)>& is_solid) {
  GridCell counts;
  for (int axis = 0; axis < 3; ++axis) counts[axis] = static_cast<int>(planes[axis].size()) - 1;
  const auto solid_at = [&](const GridCell& cell) {
    Vec3 centre;
    for (int axis = 0; axis < 3; ++axis) {
      if (cell[axis] < 0 || cell[axis] >= counts[axis]) return false;
      centre[axis] = (planes[axis][cell[axis]] + planes[axis][cell[axis] + 1]) / 2;
    }
    return is_solid(centre);
  };
  Mesh mesh;
  ForEachCell(counts, [&](const GridCell& cell) {
    if (!solid_at(cell)) return;
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2;
      const int side = face % 2;
      GridCell neighbour = cell;
      neighbour[axis] += 2 * side - 1;
      if (solid_at(neighbour)) continue;
      const int u = (axis + 2 - side) % 3;
      const int v = (axis + 1 + side) % 3;
      std::array<Vec3, 4> corners;
      for (int i = 0; i < 4; ++i) {
        corners[i][axis] = planes[axis][cell[axis] + side];
        corners[i][u] = planes[u][cell[u] + (i == 1 || i == 2 ? 1 : 0)];
        corners[i][v] = planes[v][cell[v] + i / 2];
      }
      AddQuad(corners, mesh);
    }
  });
  return mesh;
}

Mesh MeshLevelSet(const Bounds& bounds, double step,
                  const std::function<double(const Vec3&)>& distance) {
  GridCell counts;
  for (int axis = 0; axis < 3; ++axis) {
    counts[axis] = static_cast<int>(std::ceil(bounds.Size(axis) / step));
  }
  std::vector<GridCorner> grid;
  ForEachCell({counts[0] + 1, counts[1] + 1, counts[2] + 1}, [&](const GridCell& node) {
    Vec3 point;
    for (int axis = 0; axis < 3; ++axis) point[axis] = bounds.low[axis] + node[axis] * step;
    grid.push_back({point, distance(point)});
  });
  const GridCell strides = {1, counts[0] + 1, (counts[0] + 1) * (counts[1] + 1)};

  Mesh mesh;
  ForEachCell(counts, [&](const GridCell& cell) {
    // One tetrahedron for each order of the axes along the cell's diagonal.
    GridCell order = {0, 1, 2};
    do {
      int node = cell[0] * strides[0] + cell[1] * strides[1] + cell[2] * strides[2];
      std::array<GridCorner, 4> corners = {grid[node]};
      for (int i = 0; i < 3; ++i) corners[i + 1] = grid[node += strides[order[i]]];
      AddTetrahedron(corners, mesh);
    } while (std::next_permutation(order.begin(), order.end()));
  });
  return mesh;
}

}  // namespace vatplan
