#pragma once

#include <string>

#include "core/geometry/mesh.h"

namespace vatplan {

struct Mending {
  int welded_vertices = 0;
  int flipped_faces = 0;
  int closed_holes = 0;
  int added_triangles = 0;

  void operator+=(const Mending& more);
  bool operator==(const Mending&) const = default;
};

// Welds cracks, turns flipped faces and shells, and covers each hole within its own rim. Every
// section of the result is closed. A sound mesh stays as it is.
Mending Mend(Mesh& mesh);

// Only welds within the distance, and covers what is still open.
void CloseCracks(Mesh& mesh, double tolerance);

// A sentence, or nothing if nothing was mended.
std::string DescribeMending(const Mending& mending);

}  // namespace vatplan
