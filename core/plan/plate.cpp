#include "core/plan/plate.h"

#include "core/base/error.h"
#include "core/geometry/arrange.h"
#include "core/geometry/vectors.h"

namespace vatplan {

std::vector<Part> PartsOf(const Model& model, const Placement& placement) {
  if (model.masks)
    Fail("{}: a sliced job is a whole plate, and takes no further parts.", model.name);
  if (!model.parts.empty()) return model.parts;
  return {{model.name, model.mesh, placement}};
}

Model PlateOf(std::vector<Part> parts) {
  if (parts.empty() || parts.size() > kMostParts) {
    Fail("a plate holds 1 to {} parts, not {}.", kMostParts, parts.size());
  }
  size_t triangles = 0;
  for (const Part& part : parts) triangles += part.mesh->triangles.size();
  if (triangles > kMostTriangles) {
    Fail("the parts have {} triangles together, and the limit is {}.", triangles, kMostTriangles);
  }
  const auto mesh = std::make_shared<Mesh>();
  mesh->triangles.reserve(triangles);
  for (const Part& part : parts) {
    AppendMesh(*part.mesh, PlateFromModel(*part.mesh, part.placement), *mesh);
  }
  const Bounds bounds = BoundsOf(*mesh);
  if (!(Diagonal(bounds) < 1e30)) Fail("the parts are too large to place. Check their scale.");
  Model plate = {parts[0].name, mesh};
  plate.parts = std::move(parts);
  return plate;
}

void ArrangeParts(std::span<Part> parts, const Printer& printer, const std::vector<bool>& fixed) {
  std::vector<Footing> footings;
  for (const Part& part : parts) {
    const Bounds bounds = BoundsOf(*part.mesh, PlateFromModel(*part.mesh, part.placement));
    footings.push_back({{bounds.Size(0), bounds.Size(1)},
                        part.placement.offset_mm,
                        footings.size() < fixed.size() && fixed[footings.size()]});
  }
  if (!Arrange(footings, {printer.SizeMm(0), printer.SizeMm(1)})) {
    Fail("the {} parts do not fit on the plate of {:g} x {:g} mm. Remove, turn or shrink some.",
         parts.size(), printer.SizeMm(0), printer.SizeMm(1));
  }
  for (size_t i = 0; i < parts.size(); ++i) parts[i].placement.offset_mm = footings[i].centre_mm;
}

Placement MeshPlacement(const Model& model, Placement placement) {
  if (model.parts.empty() && !model.masks) return placement;
  const Bounds bounds = BoundsOf(*model.mesh);
  for (int axis = 0; axis < 2; ++axis) placement.offset_mm[axis] += bounds.Centre(axis);
  return placement;
}

}  // namespace vatplan
