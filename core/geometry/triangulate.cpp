#include "core/geometry/triangulate.h"

#include <cstdint>
#include <limits>
#include <mapbox/earcut.hpp>

#include "core/geometry/meshing.h"
#include "core/geometry/vectors.h"

namespace vatplan {
namespace {

using CornerTriple = std::array<uint32_t, 3>;

// Empty if the loop crosses itself.
std::vector<CornerTriple> CutEars(std::span<const Vertex> loop) {
  Vec3 normal = {};
  for (size_t i = 2; i < loop.size(); ++i) {
    normal = Moved(normal, 1, AreaVector(Triangle{loop[0], loop[i - 1], loop[i]}));
  }
  int facing = 0;
  for (int axis = 1; axis < 3; ++axis) {
    if (std::abs(normal[axis]) > std::abs(normal[facing])) facing = axis;
  }
  Polygons flat(1);
  for (const Vertex& corner : loop) {
    flat[0].push_back({corner[(facing + 1) % 3], corner[(facing + 2) % 3]});
  }
  const std::vector<uint32_t> corners = mapbox::earcut<uint32_t>(flat);
  std::vector<CornerTriple> triples;
  std::vector<bool> used(loop.size());
  for (size_t i = 0; i < corners.size(); i += 3) {
    CornerTriple& triple =
        triples.emplace_back(CornerTriple{corners[i], corners[i + 1], corners[i + 2]});
    std::sort(triple.begin(), triple.end());
    for (const uint32_t corner : triple) used[corner] = true;
  }
  if (triples.empty()) return triples;

  // Earcut skips the corners on a straight side, which a neighbouring face may share.
  const auto count = static_cast<uint32_t>(loop.size());
  uint32_t last_used = triples[0][0];
  uint64_t border = 0;
  for (uint32_t step = 0, from = last_used; step < count; ++step, from = (from + 1) % count) {
    const uint32_t to = (from + 1) % count;
    if (used[from]) last_used = from;
    if (!used[from]) triples.push_back({last_used, from, to});
    border += EdgeChecksum(to, from);
  }
  for (const CornerTriple& triple : triples) {
    for (int i = 0; i < 3; ++i) border += EdgeChecksum(triple[i], triple[(i + 1) % 3]);
  }
  if (border != 0 || triples.size() + 2 != count) triples.clear();
  return triples;
}

void AddFlatFace(const Polygons& polygons, double z_mm, bool looks_up, Mesh& mesh) {
  for (const Polygons& piece : Pieces(polygons)) {
    std::vector<Vertex> points;
    for (const Polyline& line : piece) {
      for (const Point2& point : line) points.push_back(ToVertex({point[0], point[1], z_mm}));
    }
    const std::vector<uint32_t> corners = mapbox::earcut<uint32_t>(piece);
    for (size_t i = 0; i < corners.size(); i += 3) {
      Triangle triangle = {points[corners[i]], points[corners[i + 1]], points[corners[i + 2]]};
      if ((AreaVector(triangle)[2] > 0) != looks_up) std::swap(triangle[0], triangle[1]);
      mesh.triangles.push_back(triangle);
    }
  }
}

}  // namespace

void AddPolygon(std::span<const Vertex> loop, Mesh& mesh) {
  // Cutting ears can take the cube of this many steps.
  constexpr size_t kMostCorners = 5000;
  const std::vector<CornerTriple> triples =
      loop.size() > 3 && loop.size() <= kMostCorners ? CutEars(loop) : std::vector<CornerTriple>();
  for (const CornerTriple& triple : triples) {
    mesh.triangles.push_back({loop[triple[0]], loop[triple[1]], loop[triple[2]]});
  }
  // Where a fan overlaps itself, its triangles cancel.
  for (size_t i = 2; i < loop.size() && triples.empty(); ++i) {
    mesh.triangles.push_back({loop[0], loop[i - 1], loop[i]});
  }
}

Mesh MeshSlabs(std::span<const FlatSlab> slabs) {
  Mesh mesh;
  const FlatSlab nothing = {{}, 0};
  const FlatSlab* below = &nothing;
  for (const FlatSlab& slab : slabs) {
    const double low = below->top_mm;
    AddFlatFace(Difference(below->outline, slab.outline), low, true, mesh);
    AddFlatFace(Difference(slab.outline, below->outline), low, false, mesh);
    for (const Edge& edge : EdgesOf(slab.outline)) {
      AddQuad({{{edge.x0, edge.y0, low},
                {edge.x1, edge.y1, low},
                {edge.x1, edge.y1, slab.top_mm},
                {edge.x0, edge.y0, slab.top_mm}}},
              mesh);
    }
    below = &slab;
  }
  AddFlatFace(below->outline, below->top_mm, true, mesh);
  return mesh;
}

}  // namespace vatplan
