#include "core/plan/placing.h"

#include <cmath>

#include "core/base/error.h"
#include "core/geometry/mask_shape.h"
#include "core/geometry/meshing.h"
#include "core/geometry/vectors.h"
#include "core/geometry/warp.h"
#include "core/masks/cure_through_method.h"
#include "core/plan/plate.h"
#include "core/plan/sliced_job.h"

namespace vatplan {
namespace {

void CheckFit(const Model& model, const Bounds& bounds, const Settings& settings) {
  constexpr double kToleranceMm = 1e-4;
  const Printer& printer = settings.printer;
  const Vec3 room_mm = {printer.SizeMm(0), printer.SizeMm(1), printer.height_mm};
  double fitting_scale = settings.placement.scale;
  for (int axis = 0; axis < 3; ++axis) {
    if (bounds.Size(axis) <= room_mm[axis] + kToleranceMm) continue;
    fitting_scale =
        std::min(fitting_scale, settings.placement.scale * room_mm[axis] / bounds.Size(axis));
  }
  if (fitting_scale < settings.placement.scale) {
    Fail(
        "{}: the part is {}, larger than the vat's {}. Turn it, choose a larger printer, or use a "
        "scale of {:.3g} or less.{}",
        model.name, SizeText(bounds), SizeText({{0, 0, 0}, room_mm}), 0.995 * fitting_scale,
        model.likely_scale < 1 ? " If its unit is the micron, use a scale of 0.001." : "");
  }
  for (int axis = 0; axis < 2; ++axis) {
    const double free_mm = (room_mm[axis] - bounds.Size(axis)) / 2;
    if (std::abs(bounds.Centre(axis)) > free_mm + kToleranceMm) {
      Fail("{}: the offset puts the part outside the vat. Keep the {} offset within ±{:.4g} mm.",
           model.name, axis == 0 ? "X" : "Y", std::max(0.0, free_mm));
    }
  }
  const double layers = bounds.Size(2) * 1000 / settings.process.layer_um;
  if (layers > kMostLayers) {
    Fail("{}: the part needs {:.0f} layers, and the limit is {}. Use thicker layers.", model.name,
         std::ceil(layers), kMostLayers);
  }
}

// A calibrated printer's print space follows its lens, so the mesh is distorted the other way.
Solid InPrintSpace(const std::shared_ptr<const Mesh>& mesh, const Affine& print_from_model,
                   const Settings& settings, double area_mm2) {
  const PixelLibrary& library = settings.printer.library;
  if (library.spots.empty() || settings.printer.laser())
    return {mesh, print_from_model, settings.process.layer_um, area_mm2};
  // Over this, a lens bends a line by a few hundredths of a pixel.
  const double longest_px = std::max(library.size_px[0], library.size_px[1]) / 30.0;
  const Bounds bounds = BoundsOf(*mesh, print_from_model);
  if (std::max(bounds.Size(0), bounds.Size(1)) > 300 * longest_px)
    Fail("it reaches far beyond the panel.");
  return {std::make_shared<Mesh>(Warped(*mesh, print_from_model, longest_px,
                                        [&](const Point2& px) { return library.SourceOf(px); })),
          {},
          settings.process.layer_um,
          area_mm2};
}

Solid PlaceRegion(const DoseRegion& region, const Affine& print_from_model,
                  const Settings& settings) {
  if (!(region.dose >= 1 && region.dose <= DoseRegion::kMostDose)) {
    Fail("its dose is a multiple of the critical one, from 1 to {:g}.", DoseRegion::kMostDose);
  }
  std::shared_ptr<const Mesh> mesh = region.mesh;
  if (!mesh) {
    const auto& [low, high] = region.box;
    for (int axis = 0; axis < 3; ++axis) {
      if (!(low[axis] < high[axis] && region.box.Size(axis) < 1e9))
        Fail("its box must run from a low corner to a high one.");
    }
    mesh = std::make_shared<Mesh>(
        MeshCells({{{low[0], high[0]}, {low[1], high[1]}, {low[2], high[2]}}},
                  [](const Vec3&) { return true; }));
  }
  const Bounds bounds = BoundsOf(*mesh, print_from_model);
  if (std::max(-bounds.low[2], bounds.high[2]) > 100.0 * kMostLayers * settings.process.layer_um) {
    Fail("it reaches far beyond the part. Give it in the model's own coordinates.");
  }
  return InPrintSpace(mesh, print_from_model, settings, 0);
}

Solid PlaceMesh(const Model& model, const Settings& settings) {
  const Affine plate_from_model = PrintedFromModel(model, settings);
  CheckFit(model, BoundsOf(*model.mesh, plate_from_model), settings);
  const double area_mm2 = SurfaceArea(*model.mesh, plate_from_model);
  if (area_mm2 <= 0) Fail("{}: the mesh has no surface. Export the model again.", model.name);
  return InPrintSpace(model.mesh, PrintFromPlate(settings.printer) * plate_from_model, settings,
                      area_mm2);
}

Solid PlaceMasks(const Model& model, const Settings& settings) {
  const Affine plate_from_masks = PlateFromMasks(model, settings);
  const Bounds bounds = BoundsOfImage(LitBox(*model.masks), plate_from_masks);
  const double height_mm = plate_from_masks.linear[2][2] * static_cast<double>(model.masks->size());
  CheckFit(model, {bounds.low, {bounds.high[0], bounds.high[1], height_mm}}, settings);
  Vec3 voxel_mm;
  for (int axis = 0; axis < 3; ++axis) {
    const auto& rows = plate_from_masks.linear;
    voxel_mm[axis] = Length3({rows[0][axis], rows[1][axis], rows[2][axis]});
  }
  PlacedMasks placed = {model.masks, PrintFromPlate(settings.printer) * plate_from_masks};
  if (!settings.printer.library.spots.empty() && !settings.printer.laser()) {
    placed.bend = [library = settings.printer.library](const Point2& px) {
      return library.SourceOf(px);
    };
  }
  return {std::move(placed), settings.process.layer_um, MaskSurfaceArea(*model.masks, voxel_mm)};
}

}  // namespace

std::string SizeText(const Bounds& bounds) {
  return fmt::format("{:.4g} x {:.4g} x {:.4g} mm", bounds.Size(0), bounds.Size(1), bounds.Size(2));
}

Affine PlateFromModel(const Model& model, const Placement& placement) {
  return PlateFromModel(*model.mesh, MeshPlacement(model, placement));
}

Affine PrintedFromModel(const Model& model, const Settings& settings) {
  const Affine placed = PlateFromModel(model, settings.placement);
  if (model.masks || settings.resin.shrinkage_percent == Vec3{}) return placed;
  const Bounds bounds = BoundsOf(*model.mesh, placed);
  Affine enlarged;
  for (int axis = 0; axis < 3; ++axis) {
    const double factor = 1 / (1 - settings.resin.shrinkage_percent[axis] / 100);
    enlarged.linear[axis][axis] = factor;
    enlarged.shift[axis] = axis < 2 ? (1 - factor) * bounds.Centre(axis) : 0;
  }
  return enlarged * placed;
}

std::vector<PlacedRegion> PlaceRegions(const Model& model, const Settings& settings) {
  std::vector<PlacedRegion> placed;
  if (model.regions.empty()) return placed;
  if (model.regions.size() > kMostDoseRegions)
    Fail("a model can have {} dose regions.", kMostDoseRegions);
  const Affine print_from_model =
      PrintFromPlate(settings.printer) * PrintedFromModel(model, settings);
  for (const DoseRegion& region : model.regions) {
    Within(fmt::format("Dose region {}", placed.size() + 1), [&] {
      placed.push_back({PlaceRegion(region, print_from_model, settings), region.dose});
    });
  }
  return placed;
}

Solid PlaceModel(const Model& model, const Settings& settings) {
  if (!model.mesh) Fail("there is no model to place.");
  Solid design = model.masks ? PlaceMasks(model, settings) : PlaceMesh(model, settings);
  const Panel panel = PanelOf(settings.printer);
  const Box room = Box{0, 0, panel.width, panel.height}.Grown(1);
  if (Union(design.Footprint(), room) != room) {
    Fail("{}: with the lens's distortion, no pixel reaches the part's edge. Move it inwards.",
         model.name);
  }
  return design;
}

}  // namespace vatplan
