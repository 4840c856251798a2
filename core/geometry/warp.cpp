#include "core/geometry/warp.h"

namespace vatplan {

Mesh Warped(const Mesh& mesh, const Affine& transform, double longest,
            const std::function<Point2(const Point2&)>& map) {
  Mesh warped;
  std::vector<std::array<Vec3, 3>> open;
  for (const Triangle& triangle : mesh.triangles) {
    open.push_back({transform(triangle[0]), transform(triangle[1]), transform(triangle[2])});
    while (!open.empty()) {
      const std::array<Vec3, 3> corners = open.back();
      open.pop_back();
      std::pair widest(0.0, 0);
      for (int i = 0; i < 3; ++i) {
        const Vec3& next = corners[(i + 1) % 3];
        widest = std::max(widest, {Length({next[0] - corners[i][0], next[1] - corners[i][1]}), i});
      }
      if (widest.first > longest) {
        const Vec3& from = corners[widest.second];
        const Vec3& to = corners[(widest.second + 1) % 3];
        const Vec3& opposite = corners[(widest.second + 2) % 3];
        const Vec3 middle = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, (from[2] + to[2]) / 2};
        open.insert(open.end(), {{from, middle, opposite}, {middle, to, opposite}});
        continue;
      }
      Triangle& moved = warped.triangles.emplace_back();
      for (int i = 0; i < 3; ++i) {
        const Point2 place = map({corners[i][0], corners[i][1]});
        moved[i] = {static_cast<float>(place[0]), static_cast<float>(place[1]),
                    static_cast<float>(corners[i][2])};
      }
    }
  }
  return warped;
}

}  // namespace vatplan
