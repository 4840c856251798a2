#pragma once

#include <functional>

#include "core/geometry/mesh.h"
#include "core/geometry/plane.h"

namespace vatplan {

// The mesh after `transform`, with X and Y then moved by a smooth map. Edges are first halved until
// they span at most `longest` in X and Y, which keeps a closed mesh closed.
Mesh Warped(const Mesh& mesh, const Affine& transform, double longest,
            const std::function<Point2(const Point2&)>& map);

}  // namespace vatplan
