#pragma once

#include <string_view>
#include <vector>

#include "core/geometry/mesh.h"
#include "core/geometry/plane.h"

// The small languages within SVG's attributes.

namespace vatplan {

// Lines that stay within `tolerance` of the path. A closed one ends on its first point.
std::vector<Polyline> ParseSvgPath(std::string_view data, double tolerance);
Affine ParseSvgTransform(std::string_view list);
std::vector<double> ParseSvgNumbers(std::string_view list);

}  // namespace vatplan
