#include "core/geometry/polygons.h"

#include <clipper.hpp>

namespace vatplan {
namespace {

ClipperLib::Paths OnGrid(const std::vector<Polyline>& lines) {
  ClipperLib::Paths paths;
  for (const Polyline& line : lines) {
    ClipperLib::Path& path = paths.emplace_back();
    for (const Point2& point : line) {
      path.emplace_back(std::llround(point[0] * kPolygonGrid),
                        std::llround(point[1] * kPolygonGrid));
    }
  }
  return paths;
}

Polygons OffGrid(const ClipperLib::Paths& paths) {
  Polygons polygons;
  for (const ClipperLib::Path& path : paths) {
    if (path.size() < 3) continue;
    Polyline& line = polygons.emplace_back();
    for (const ClipperLib::IntPoint& point : path) {
      line.push_back({static_cast<double>(point.X) / kPolygonGrid,
                      static_cast<double>(point.Y) / kPolygonGrid});
    }
    line.push_back(line.front());
  }
  return polygons;
}

}  // namespace

Polygons UnionOf(const std::vector<Polyline>& lines) { return Difference(lines, {}); }

Polygons Difference(const Polygons& whole, const std::vector<Polyline>& removed) {
  ClipperLib::Clipper clipper;
  clipper.AddPaths(OnGrid(whole), ClipperLib::ptSubject, true);
  clipper.AddPaths(OnGrid(removed), ClipperLib::ptClip, true);
  ClipperLib::Paths paths;
  clipper.Execute(ClipperLib::ctDifference, paths, ClipperLib::pftNonZero, ClipperLib::pftNonZero);
  return OffGrid(paths);
}

Polygons Inset(const Polygons& polygons, double distance_mm) {
  ClipperLib::ClipperOffset offset(2, 0.001 * kPolygonGrid);
  offset.AddPaths(OnGrid(polygons), ClipperLib::jtRound, ClipperLib::etClosedPolygon);
  // Clipper takes the sense of all lines from the one with the greatest Y, which may be a sliver.
  constexpr ClipperLib::cInt kFar = 1'000'000'000;
  offset.AddPath({{0, kFar}, {9, kFar}, {0, kFar + 9}}, ClipperLib::jtRound,
                 ClipperLib::etClosedPolygon);
  ClipperLib::Paths paths;
  offset.Execute(paths, -distance_mm * kPolygonGrid);
  std::erase_if(paths, [](const ClipperLib::Path& path) { return path[0].Y > kFar / 2; });
  // Each slight bend comes out as two points that all but meet.
  ClipperLib::CleanPolygons(paths, 1e-4 * kPolygonGrid);
  return OffGrid(paths);
}

Polygons OddlyEnclosed(const std::vector<Polyline>& lines) {
  ClipperLib::Clipper clipper;
  clipper.AddPaths(OnGrid(lines), ClipperLib::ptSubject, true);
  ClipperLib::Paths paths;
  clipper.Execute(ClipperLib::ctUnion, paths, ClipperLib::pftEvenOdd);
  return OffGrid(paths);
}

Polygons Thickened(const std::vector<Polyline>& lines, double width_mm) {
  ClipperLib::ClipperOffset offset(2, 0.002 * width_mm * kPolygonGrid);
  offset.AddPaths(OnGrid(lines), ClipperLib::jtRound, ClipperLib::etOpenRound);
  ClipperLib::Paths paths;
  offset.Execute(paths, width_mm / 2 * kPolygonGrid);
  return OffGrid(paths);
}

std::vector<Polygons> Pieces(const Polygons& polygons) {
  ClipperLib::Clipper clipper;
  clipper.AddPaths(OnGrid(polygons), ClipperLib::ptSubject, true);
  ClipperLib::PolyTree tree;
  clipper.Execute(ClipperLib::ctUnion, tree, ClipperLib::pftNonZero);
  std::vector<Polygons> pieces;
  for (const ClipperLib::PolyNode* node = tree.GetFirst(); node; node = node->GetNext()) {
    if (node->IsHole()) continue;
    ClipperLib::Paths paths = {node->Contour};
    for (const ClipperLib::PolyNode* hole : node->Childs) paths.push_back(hole->Contour);
    pieces.push_back(OffGrid(paths));
  }
  return pieces;
}

Section EdgesOf(const std::vector<Polyline>& lines) {
  Section edges;
  for (const Polyline& line : lines) {
    for (size_t i = 1; i < line.size(); ++i) {
      edges.push_back({line[i - 1][0], line[i - 1][1], line[i][0], line[i][1]});
    }
  }
  return edges;
}

double SignedArea(const Polyline& line) {
  double area = 0;
  for (size_t i = 2; i < line.size(); ++i)
    area += Cross(line[i - 1] - line[0], line[i] - line[0]) / 2;
  return area;
}

double LengthOf(const Polyline& line) {
  double length = 0;
  for (size_t i = 1; i < line.size(); ++i) length += Length(line[i] - line[i - 1]);
  return length;
}

}  // namespace vatplan
