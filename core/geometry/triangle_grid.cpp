#include "core/geometry/triangle_grid.h"

#include <algorithm>

#include "core/geometry/plane.h"
#include "core/geometry/vectors.h"

namespace vatplan {

Bounds BoundsOf(const Triangle& triangle) noexcept {
  Bounds bounds;
  for (int axis = 0; axis < 3; ++axis) {
    bounds.low[axis] = std::min({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
    bounds.high[axis] = std::max({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
  }
  return bounds;
}

bool Meet(const Bounds& a, const Bounds& b) noexcept {
  for (int axis = 0; axis < 3; ++axis) {
    if (a.low[axis] > b.high[axis] || b.low[axis] > a.high[axis]) return false;
  }
  return true;
}

TriangleGrid::TriangleGrid(const Mesh& mesh) : mesh_(mesh), bounds_(BoundsOf(mesh)) {
  const size_t count = mesh.triangles.size();
  // Long triangles lie in many cells, so a mesh of those gets a coarser grid.
  for (across_ = std::clamp(static_cast<int>(std::sqrt(count / 4)), 1, 512);; across_ /= 2) {
    uint64_t entries = 0;
    for (const Triangle& triangle : mesh.triangles) {
      const Box cells = CellsOf(BoundsOf(triangle));
      entries += cells.width() * cells.height();
    }
    if (entries <= uint64_t{8} * count + 1'000'000) break;
  }
  cells_.resize(across_ * across_);
  for (uint32_t index = 0; index < count; ++index) {
    const Box cells = CellsOf(BoundsOf(mesh.triangles[index]));
    for (int y = cells.y0; y < cells.y1; ++y) {
      for (int x = cells.x0; x < cells.x1; ++x) cells_[y * across_ + x].push_back(index);
    }
  }
}

Box TriangleGrid::CellsOf(const Bounds& box) const noexcept {
  const auto cell = [&](const Vec3& point, int axis) noexcept {
    const double share = (point[axis] - bounds_.low[axis]) / std::max(bounds_.Size(axis), 1e-30);
    return static_cast<int>(std::clamp(share * across_, 0.0, across_ - 1.0));
  };
  return {cell(box.low, 0), cell(box.low, 1), cell(box.high, 0) + 1, cell(box.high, 1) + 1};
}

int TriangleGrid::WindingAt(const Vec3& point) const noexcept {
  const Box cell = CellsOf({point, point});
  int winding = 0;
  for (const uint32_t index : cells_[cell.y0 * across_ + cell.x0]) {
    const Triangle& triangle = mesh_.triangles[index];
    // Two triangles judge their shared side alike, so a ray through it meets exactly one.
    int turns = 0;
    for (int i = 0; i < 3; ++i) {
      const Point2 a = {triangle[i][0] - point[0], triangle[i][1] - point[1]};
      const Point2 b = {triangle[(i + 1) % 3][0] - point[0], triangle[(i + 1) % 3][1] - point[1]};
      if (a[1] <= 0 && b[1] > 0 && Cross(a, b) > 0) ++turns;
      if (b[1] <= 0 && a[1] > 0 && Cross(b, a) > 0) --turns;
    }
    if (turns != 0 &&
        turns * Dot3(AreaVector(triangle), Between(point, Widened(triangle[0]))) > 0) {
      winding += turns;
    }
  }
  return winding;
}

std::vector<uint32_t> TriangleGrid::Near(const Bounds& box) const {
  std::vector<uint32_t> near;
  if (!Meet(box, bounds_)) return near;
  const Box cells = CellsOf(box);
  for (int y = cells.y0; y < cells.y1; ++y) {
    for (int x = cells.x0; x < cells.x1; ++x) {
      for (const uint32_t index : cells_[y * across_ + x]) {
        if (Meet(box, BoundsOf(mesh_.triangles[index]))) near.push_back(index);
      }
    }
  }
  std::sort(near.begin(), near.end());
  near.erase(std::unique(near.begin(), near.end()), near.end());
  return near;
}

}  // namespace vatplan
