#pragma once

#include "core/geometry/plane.h"
#include "core/geometry/section.h"

namespace vatplan {

// Closed lines in millimetres that do not cross, with the inside on their left.
using Polygons = std::vector<Polyline>;

// Their points lie on a grid of this many to a millimetre.
constexpr double kPolygonGrid = 1e5;

// Where the lines' winding number is not zero. Open ones are closed.
Polygons UnionOf(const std::vector<Polyline>& lines);
Polygons Difference(const Polygons& whole, const std::vector<Polyline>& removed);
// Each point of the result lies this far inside, to a micrometre. A negative distance grows them.
Polygons Inset(const Polygons& polygons, double distance_mm);

// Where a ray crosses the lines an odd number of times.
Polygons OddlyEnclosed(const std::vector<Polyline>& lines);
// What a round pen covers along the lines.
Polygons Thickened(const std::vector<Polyline>& lines, double width_mm);
// Each outline, followed by its holes.
std::vector<Polygons> Pieces(const Polygons& polygons);

Section EdgesOf(const std::vector<Polyline>& lines);
// Negative for a closed line that runs clockwise.
double SignedArea(const Polyline& line);
double LengthOf(const Polyline& line);

}  // namespace vatplan
