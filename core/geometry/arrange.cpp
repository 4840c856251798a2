#include "core/geometry/arrange.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

// The least and the greatest height along a direction.
std::array<double, 2> ExtentAlong(const Mesh& mesh, const Vec3& way) noexcept {
  std::array<double, 2> extent = {HUGE_VAL, -HUGE_VAL};
  for (const Triangle& triangle : mesh.triangles) {
    for (const Vertex& vertex : triangle) {
      const double height = Dot3(way, Widened(vertex));
      extent = {std::min(extent[0], height), std::max(extent[1], height)};
    }
  }
  return extent;
}

// Packs from the plate's low corner, in rows no longer than `row_mm`.
bool Pack(std::span<Footing> footings, const Point2& plate_mm, double row_mm) {
  // Enough for resin to flow, and for light not to join the parts.
  constexpr double kGapMm = 2;
  std::vector<Footing*> placed;
  std::vector<Footing*> waiting;
  std::set<std::pair<double, double>> corners = {{-plate_mm[1] / 2, -plate_mm[0] / 2}};  // y, x
  const auto add = [&](Footing& footing) {
    placed.push_back(&footing);
    const Point2 low = footing.centre_mm - 0.5 * footing.size_mm;
    const Point2 high = low + footing.size_mm + Point2{kGapMm, kGapMm};
    corners.insert({{low[1], high[0]},
                    {high[1], low[0]},
                    {-plate_mm[1] / 2, high[0]},
                    {high[1], -plate_mm[0] / 2}});
  };
  for (Footing& footing : footings) footing.fixed ? add(footing) : waiting.push_back(&footing);
  std::stable_sort(waiting.begin(), waiting.end(), [](const Footing* a, const Footing* b) {
    return a->size_mm[1] > b->size_mm[1];
  });
  for (Footing* footing : waiting) {
    const auto is_free = [&](const std::pair<double, double>& corner) noexcept {
      const Point2 high = Point2{corner.second, corner.first} + footing->size_mm;
      footing->centre_mm = high - 0.5 * footing->size_mm;
      if (corner.second < -plate_mm[0] / 2 || corner.first < -plate_mm[1] / 2 ||
          high[0] > row_mm - plate_mm[0] / 2 + 1e-6 || high[1] > plate_mm[1] / 2 + 1e-6) {
        return false;
      }
      return std::all_of(placed.begin(), placed.end(), [&](const Footing* other) noexcept {
        const Point2 apart = other->centre_mm - footing->centre_mm;
        const Point2 least = 0.5 * (other->size_mm + footing->size_mm);
        return std::max(std::abs(apart[0]) - least[0], std::abs(apart[1]) - least[1]) >
               kGapMm - 1e-6;
      });
    };
    const auto corner = std::find_if(corners.begin(), corners.end(), is_free);
    if (corner == corners.end()) return false;
    corners.erase(corner);
    add(*footing);
  }
  return true;
}

}  // namespace

std::array<double, 3> FlatRotationDeg(const Mesh& mesh) {
  constexpr size_t kMostTried = 100;
  const double tolerance = 1e-4 * Diagonal(BoundsOf(mesh));
  std::map<std::array<long, 4>, Vec3> planes;
  for (const Triangle& triangle : mesh.triangles) {
    const Vec3 normal = Unit3(AreaVector(triangle));
    if (normal == Vec3{}) continue;
    const double level = Dot3(normal, Between(Widened(mesh.triangles[0][0]), Centroid(triangle)));
    Vec3& area = planes[{std::lround(200 * normal[0]), std::lround(200 * normal[1]),
                         std::lround(200 * normal[2]), std::lround(level / (20 * tolerance))}];
    area = Moved(area, 1, AreaVector(triangle));
  }
  std::vector<std::pair<Vec3, long>> faces;
  faces.reserve(planes.size());
  for (const auto& [key, area] : planes) faces.emplace_back(area, key[3]);
  // Of equal faces, the one that is down already stays so.
  std::stable_sort(faces.begin(), faces.end(), [](const auto& a, const auto& b) {
    return Length3(a.first) - 1e-3 * a.first[2] > Length3(b.first) - 1e-3 * b.first[2];
  });
  faces.resize(std::min(faces.size(), kMostTried));

  Vec3 down = {0, 0, -1};
  double lowest = BoundsOf(mesh).Size(2);
  for (const auto& [area, level] : faces) {
    const Vec3 normal = Unit3(area);
    const std::array<double, 2> extent = ExtentAlong(mesh, normal);
    const double furthest = extent[1] - Dot3(normal, Widened(mesh.triangles[0][0]));
    const bool touches = furthest < (static_cast<double>(level) + 1) * 20 * tolerance;
    if (touches || extent[1] - extent[0] < lowest - tolerance) {
      down = normal;
      lowest = extent[1] - extent[0];
    }
    if (touches) break;
  }
  const auto degrees = [](double radians) {
    return std::round(radians * 180 / std::numbers::pi * 1e4) / 1e4 + 0.0;
  };
  const double aside = std::hypot(down[1], down[2]);
  return {aside < 1e-9 ? 0 : degrees(std::atan2(-down[1], -down[2])),
          degrees(std::atan2(down[0], aside)), 0};
}

bool Arrange(std::span<Footing> footings, const Point2& plate_mm) {
  if (std::any_of(footings.begin(), footings.end(), [](const Footing& one) { return one.fixed; })) {
    return Pack(footings, plate_mm, plate_mm[0]);
  }
  // Light is most even in the middle, so the group is kept compact and is centred.
  double area = 0;
  for (const Footing& footing : footings) {
    area += (footing.size_mm[0] + 2) * (footing.size_mm[1] + 2);
  }
  const double compact_mm =
      std::min(plate_mm[0], 1.2 * std::sqrt(area * plate_mm[0] / plate_mm[1]));
  if (!Pack(footings, plate_mm, compact_mm) && !Pack(footings, plate_mm, plate_mm[0])) return false;
  Point2 high = -0.5 * plate_mm;
  for (const Footing& footing : footings) {
    const Point2 corner = footing.centre_mm + 0.5 * footing.size_mm;
    high = {std::max(high[0], corner[0]), std::max(high[1], corner[1])};
  }
  for (Footing& footing : footings) {
    footing.centre_mm = footing.centre_mm + 0.5 * (0.5 * plate_mm - high);
  }
  return true;
}

}  // namespace vatplan
