#pragma once

#include <cstdint>
#include <vector>

#include "core/base/box.h"
#include "core/geometry/mesh.h"

namespace vatplan {

// A mesh's triangles, filed by where they lie in X and Y. The mesh must outlive it.
class TriangleGrid {
 public:
  explicit TriangleGrid(const Mesh& mesh);

  const Mesh& mesh() const { return mesh_; }
  // How many shells are around the point, where those turned inside out count as minus one.
  int WindingAt(const Vec3& point) const noexcept;
  // The triangles whose boxes meet this one, in rising order.
  std::vector<uint32_t> Near(const Bounds& box) const;

 private:
  Box CellsOf(const Bounds& box) const noexcept;

  const Mesh& mesh_;
  Bounds bounds_;
  int across_ = 1;
  std::vector<std::vector<uint32_t>> cells_;
};

Bounds BoundsOf(const Triangle& triangle) noexcept;
bool Meet(const Bounds& a, const Bounds& b) noexcept;

}  // namespace vatplan
