#include "core/formats/model_file.h"

#include "core/base/lookup.h"
#include "core/formats/cli_contours.h"
#include "core/formats/obj.h"
#include "core/formats/png.h"
#include "core/formats/stl.h"
#include "core/formats/svg.h"
#include "core/formats/three_mf.h"
#include "core/geometry/mask_shape.h"
#include "core/geometry/outline.h"
#include "core/geometry/triangulate.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

// These formats have no unit.
Model MendedModel(Mesh mesh) {
  const Mending mending = Mend(mesh);
  const Bounds bounds = BoundsOf(mesh);
  const double size = std::max({bounds.Size(0), bounds.Size(1), bounds.Size(2)});
  Model model = {"", std::make_shared<Mesh>(std::move(mesh))};
  model.mending = mending;
  model.likely_scale = size < 0.3 ? 1000 : size < 6 ? 25.4 : size > 2000 ? 0.001 : 1;
  return model;
}

Model Extruded(Polygons outline, std::string note) {
  if (outline.empty()) Fail("the picture shows no shape.");
  Model model = {"",
                 std::make_shared<Mesh>(MeshSlabs(std::array{FlatSlab{std::move(outline), 1}}))};
  model.notes = {std::move(note) + " It is 1 mm thick, unless Extrude (--extrude-mm) is set."};
  return model;
}

Model ModelOfPicture(std::string_view bytes, const std::array<double, 2>& pitch_um) {
  constexpr double kTolerancePx = 0.02;
  const MaskImage image = ReadShapePng(bytes);
  if (image.mask.run_count() > 4'000'000)
    Fail("the picture is too detailed. Make it black and white.");
  std::vector<Polyline> lines;
  for (const Polyline& outline : Outlines(SliceMasks({&image.mask, 1}, 0, std::array{0.0},
                                                     {0, 0, image.width, image.height})[0])) {
    for (Point2& point : lines.emplace_back(Simplified(outline, kTolerancePx))) {
      point = {point[0] * pitch_um[0] / 1000, -point[1] * pitch_um[1] / 1000};
    }
  }
  return Extruded(
      UnionOf(lines),
      fmt::format("The picture's border is taken as background, and its pixels as {:g} x {:g} µm.",
                  pitch_um[0], pitch_um[1]));
}

}  // namespace

Model ReadModel(std::string_view name, std::string_view bytes,
                const std::array<double, 2>& pitch_um) {
  const std::string ending = FileEnding(name);
  Model model = Within(Printable(name), [&] {
    if (ending == "3mf") return Read3mf(bytes);
    if (ending == "obj") return MendedModel(ReadObj(bytes));
    if (ending == "svg")
      return Extruded(ReadSvg(bytes), "The drawing has the size that it states.");
    if (ending == "png") return ModelOfPicture(bytes, pitch_um);
    if (ending == "cli" || IsCommonLayerFile(bytes)) return ReadCommonLayerFile(bytes);
    return MendedModel(ReadStl(bytes));
  });
  model.name = Printable(FileName(name));
  return model;
}

Model ReadModel(std::string_view name, std::string_view bytes) {
  return ReadModel(name, bytes, Printer().pitch_um);
}

std::string ScaleAdvice(const Model& model) {
  if (model.likely_scale == 1) return "";
  const Bounds bounds = BoundsOf(*model.mesh);
  return fmt::format(
      "{} is read as {:.3g} x {:.3g} x {:.3g} mm. If its unit is the {}, use a scale of {:g}.",
      model.name, bounds.Size(0), bounds.Size(1), bounds.Size(2),
      model.likely_scale < 1     ? "micron"
      : model.likely_scale < 100 ? "inch"
                                 : "metre",
      model.likely_scale);
}

void SuitSettings(const Model& model, Settings& settings) {
  if (!model.contours) return;
  if (!settings.printer.laser()) {
    settings.printer = FindByName(BuiltInPrinters(), "generic-laser", "printer");
  }
  settings.process.layer_um = model.contours->layer_um;
}

}  // namespace vatplan
