#include "core/geometry/medial_axis.h"

#include <algorithm>
#include <boost/polygon/voronoi_builder.hpp>
#include <boost/polygon/voronoi_diagram.hpp>

namespace vatplan {
namespace {

using Voronoi = boost::polygon::voronoi_diagram<double>;

// An edge of the outline, with the points before and after it.
using OutlineEdge = std::array<Point2, 4>;

Point2 FootOf(const Voronoi::cell_type& cell, const OutlineEdge& edge, const Point2& point) {
  if (cell.contains_segment()) return NearestOnSegment(point, edge[1], edge[2]);
  return edge[cell.source_category() == boost::polygon::SOURCE_CATEGORY_SEGMENT_START_POINT ? 1
                                                                                            : 2];
}

// A corner's cell lies inside if the corner is re-entrant.
bool LiesInside(const Voronoi::cell_type& cell, const OutlineEdge& edge, const Point2& point) {
  if (cell.contains_segment()) return Cross(edge[2] - edge[1], point - edge[1]) > 0;
  const int at =
      cell.source_category() == boost::polygon::SOURCE_CATEGORY_SEGMENT_START_POINT ? 1 : 2;
  return Cross(edge[at] - edge[at - 1], edge[at + 1] - edge[at]) < 0;
}

}  // namespace

Polyline MedialEdge::Zone(int side) const {
  Polyline zone = {ends[0], ends[1], feet[side][1], feet[side][0], ends[0]};
  if (SignedArea(zone) < 0) std::reverse(zone.begin(), zone.end());
  return zone;
}

std::vector<MedialEdge> MedialAxis(const Polygons& polygons) {
  boost::polygon::default_voronoi_builder builder;
  std::vector<OutlineEdge> outline;
  const auto on_grid = [](double mm) {
    return static_cast<int32_t>(std::lround(mm * kPolygonGrid));
  };
  for (const Polyline& line : polygons) {
    const size_t count = line.size() - 1;
    for (size_t i = 0; i < count; ++i) {
      outline.push_back(
          {line[(i + count - 1) % count], line[i], line[i + 1], line[(i + 2) % count]});
      builder.insert_segment(on_grid(line[i][0]), on_grid(line[i][1]), on_grid(line[i + 1][0]),
                             on_grid(line[i + 1][1]));
    }
  }
  Voronoi diagram;
  builder.construct(&diagram);
  std::vector<MedialEdge> axis;
  for (const Voronoi::edge_type& edge : diagram.edges()) {
    if (!edge.is_primary() || !edge.is_finite() || edge.twin() < &edge) continue;
    MedialEdge piece = {};
    for (int end = 0; end < 2; ++end) {
      const Voronoi::vertex_type* vertex = end == 0 ? edge.vertex0() : edge.vertex1();
      piece.nodes[end] = static_cast<int>(vertex - diagram.vertices().data());
      piece.ends[end] = {vertex->x() / kPolygonGrid, vertex->y() / kPolygonGrid};
    }
    const Point2 middle = 0.5 * (piece.ends[0] + piece.ends[1]);
    // Edges that rounding has made cross can give any vertex at all.
    bool inside = Length(piece.ends[0]) + Length(piece.ends[1]) < 1e5;
    for (int side = 0; side < 2; ++side) {
      const Voronoi::cell_type& cell = *(side == 0 ? edge.cell() : edge.twin()->cell());
      const OutlineEdge& source = outline[cell.source_index()];
      inside = inside && LiesInside(cell, source, middle);
      piece.feet[side] = {FootOf(cell, source, piece.ends[0]), FootOf(cell, source, piece.ends[1])};
    }
    if (inside) axis.push_back(piece);
  }
  return axis;
}

}  // namespace vatplan
