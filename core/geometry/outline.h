#pragma once

#include "core/geometry/plane.h"
#include "core/geometry/section.h"

namespace vatplan {

// Joins a section's edges end to start. Where the mesh has a gap, the line stays open.
std::vector<Polyline> Outlines(const Section& section);

// Drops the points that lie within `tolerance` of the line that is left (Douglas and Peucker).
Polyline Simplified(const Polyline& line, double tolerance);

}  // namespace vatplan
