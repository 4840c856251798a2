#pragma once

#include "core/geometry/polygons.h"
#include "tests/core/support.h"

namespace vatplan {

// 20 mW in a beam of radius 50 um, on a field of 12.8 mm.
inline Settings LaserSettings(const std::string& pattern = "hatch") {
  Settings settings = TestSettings();
  settings.printer.process = "laser";
  settings.printer.pixels = {256, 256};
  settings.process.pattern = pattern;
  return settings;
}

// Only the walls, and a fan over each end whose overlaps cancel.
inline Model Extruded(const Polygons& polygons, float height_mm) {
  Mesh mesh;
  for (const Edge& edge : EdgesOf(polygons)) {
    const auto at = [](double x, double y, float z) {
      return Vertex{static_cast<float>(x), static_cast<float>(y), z};
    };
    const Vertex a = at(edge.x0, edge.y0, 0), b = at(edge.x1, edge.y1, 0);
    const Vertex c = at(edge.x1, edge.y1, height_mm), d = at(edge.x0, edge.y0, height_mm);
    mesh.triangles.insert(mesh.triangles.end(),
                          {{a, b, c}, {a, c, d}, {at(0, 0, 0), b, a}, {at(0, 0, height_mm), d, c}});
  }
  return ModelOf(mesh);
}

// A star about the origin, with a hole that may break through it.
inline Polygons RandomPolygon(Random& random) {
  const auto star = [&](int corners, double least, double most) {
    Polyline line;
    for (int i = 0; i < corners; ++i) {
      const double angle = 6.283 * (i + random.Between(0, 0.9)) / corners;
      line.push_back(random.Between(least, most) * Point2{std::cos(angle), std::sin(angle)});
    }
    return line;
  };
  const Polyline outer = star(4 + random.Below(20), 0.7, 2);
  return Difference({outer}, {star(3 + random.Below(12), 0.3, 0.6)});
}

}  // namespace vatplan
