#include "core/geometry/subtract.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/geometry/repair.h"
#include "core/geometry/triangle_grid.h"
#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

// A convex part of a triangle.
struct Shard {
  explicit Shard(std::vector<Vec3> points) : corners(std::move(points)) {
    box = {corners[0], corners[0]};
    for (const Vec3& corner : corners) {
      for (int axis = 0; axis < 3; ++axis) {
        box.low[axis] = std::min(box.low[axis], corner[axis]);
        box.high[axis] = std::max(box.high[axis], corner[axis]);
      }
    }
  }

  std::vector<Vec3> corners;
  Bounds box;
};

class FaceCutter {
 public:
  explicit FaceCutter(double tolerance) : tolerance_(tolerance) {}

  // Cuts the triangle until no shard crosses the other surface.
  std::vector<Shard> Cut(const Triangle& triangle, const TriangleGrid& other) {
    constexpr int64_t kMostSteps = 2'000'000'000;
    std::vector<Shard> shards = {
        Shard({Widened(triangle[0]), Widened(triangle[1]), Widened(triangle[2])})};
    const Vec3 normal = Unit3(AreaVector(triangle));
    for (const uint32_t index : other.Near(Padded(BoundsOf(triangle)))) {
      const Triangle& blade = other.mesh().triangles[index];
      std::array<double, 3> heights;
      for (int i = 0; i < 3; ++i) {
        heights[i] = Dot3(normal, Between(Widened(triangle[0]), Widened(blade[i])));
      }
      std::sort(heights.begin(), heights.end());
      if (heights[0] > tolerance_ || heights[2] < -tolerance_) continue;
      const Bounds reach = Padded(BoundsOf(blade));
      const size_t count = shards.size();
      if ((steps_ += static_cast<int64_t>(count)) > kMostSteps) {
        Fail("a negative part crosses its object too often. Export the cut object as STL.");
      }
      for (size_t i = 0; i < count; ++i) {
        if (Meet(shards[i].box, reach)) Split(i, blade, shards);
      }
    }
    return shards;
  }

 private:
  Bounds Padded(const Bounds& box) const {
    return {Moved(box.low, -tolerance_, {1, 1, 1}), Moved(box.high, tolerance_, {1, 1, 1})};
  }

  void Split(size_t index, const Triangle& blade, std::vector<Shard>& shards) const {
    const Vec3 normal = Unit3(AreaVector(blade));
    const auto height = [&](const Vec3& point) noexcept {
      const double distance = Dot3(normal, Between(Widened(blade[0]), point));
      return std::abs(distance) <= tolerance_ ? 0 : distance;
    };
    const std::vector<Vec3>& corners = shards[index].corners;
    std::array<std::vector<Vec3>, 2> sides;
    std::array<bool, 2> reached = {};
    for (size_t i = 0; i < corners.size(); ++i) {
      const Vec3& next = corners[(i + 1) % corners.size()];
      const double from = height(corners[i]);
      const double to = height(next);
      if (from != 0) reached[from > 0] = true;
      if (from <= 0) sides[0].push_back(corners[i]);
      if (from >= 0) sides[1].push_back(corners[i]);
      if (from * to >= 0) continue;
      for (auto& side : sides) {
        side.push_back(Moved(corners[i], from / (from - to), Between(corners[i], next)));
      }
    }
    if (!reached[0] || !reached[1]) return;
    shards[index] = Shard(std::move(sides[0]));
    shards.emplace_back(std::move(sides[1]));
  }

  double tolerance_;
  int64_t steps_ = 0;
};

}  // namespace

Mesh Subtract(const Mesh& solid, const Mesh& cutter) {
  const Bounds bounds = BoundsOf(solid);
  // A few steps of the floats that hold the corners.
  const double tolerance = 3e-7 * std::max(Length3(bounds.low), Length3(bounds.high));
  FaceCutter faces(tolerance);
  Mesh result;
  for (const bool of_cutter : {false, true}) {
    const TriangleGrid other(of_cutter ? solid : cutter);
    for (const Triangle& triangle : (of_cutter ? cutter : solid).triangles) {
      const Vec3 normal = Unit3(AreaVector(triangle));
      for (Shard& shard : faces.Cut(triangle, other)) {
        std::vector<Vec3>& corners = shard.corners;
        Vec3 middle = {};
        for (const Vec3& corner : corners) {
          middle = Moved(middle, 1 / static_cast<double>(corners.size()), corner);
        }
        // Looking just behind a face, and just ahead of it, settles faces that lie on one another.
        const int behind = other.WindingAt(Moved(middle, -2 * tolerance, normal));
        const int copies =
            of_cutter ? std::min(behind, other.WindingAt(Moved(middle, 2 * tolerance, normal)))
                      : behind <= 0;
        if (of_cutter) std::reverse(corners.begin(), corners.end());
        for (size_t i = 2; i < corners.size() && copies > 0; ++i) {
          result.triangles.insert(
              result.triangles.end(), copies,
              {ToVertex(corners[0]), ToVertex(corners[i - 1]), ToVertex(corners[i])});
        }
      }
    }
  }
  // Neighbouring shards seldom share their corners.
  CloseCracks(result, 8 * tolerance);
  return result;
}

}  // namespace vatplan
