#pragma once

#include <string_view>

#include "core/geometry/polygons.h"

namespace vatplan {

// What an SVG drawing paints, in millimetres with Y upwards. White paint removes what is beneath.
Polygons ReadSvg(std::string_view bytes);

}  // namespace vatplan
