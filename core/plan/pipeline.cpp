#include "core/plan/pipeline.h"

#include <cmath>

#include "core/base/error.h"
#include "core/geometry/meshing.h"
#include "core/geometry/warp.h"
#include "core/masks/cure_through_method.h"
#include "core/masks/method.h"
#include "core/plan/exposure.h"
#include "core/plan/setting_table.h"
#include "core/scan/scan_figures.h"

namespace vatplan {
namespace {

std::string SizeText(const Bounds& bounds) {
  return fmt::format("{:.4g} x {:.4g} x {:.4g} mm", bounds.Size(0), bounds.Size(1), bounds.Size(2));
}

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
        "scale of {:.3g} or less.",
        model.name, SizeText(bounds), SizeText({{0, 0, 0}, room_mm}), 0.995 * fitting_scale);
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

std::vector<PlacedRegion> PlaceRegions(const Model& model, const Settings& settings) {
  std::vector<PlacedRegion> placed;
  if (model.regions.empty()) return placed;
  if (model.regions.size() > kMostDoseRegions)
    Fail("a model can have {} dose regions.", kMostDoseRegions);
  const Affine print_from_model =
      PrintFromPlate(settings.printer) * PlateFromModel(*model.mesh, settings.placement);
  for (const DoseRegion& region : model.regions) {
    Within(fmt::format("Dose region {}", placed.size() + 1), [&] {
      placed.push_back({PlaceRegion(region, print_from_model, settings), region.dose});
    });
  }
  return placed;
}

// The score looks only near the part, and would miss a vat that cures all over.
void CheckBackground(const CureModel& model, std::span<const double> exposures_s) {
  constexpr double kMostBackground = 0.9;
  double total = 0;
  for (int layer = static_cast<int>(exposures_s.size()) - 1; layer >= 0; --layer) {
    total = model.BlackDose(exposures_s[layer]) + model.carry * total;
    if (total < kMostBackground) continue;
    Fail(
        "Black level (--black-level): by layer {}, the panel's black alone would cure the whole "
        "vat. "
        "Use less light, or go faster.",
        layer);
  }
}

Report ScoreJob(const Plan& plan, const Solid& design, Execution& execution) {
  CheckBackground(CureModelOf(plan.settings), plan.stack.exposures_s);
  const bool laser = plan.settings.printer.laser();
  Report report;
  report.layers = plan.layer_count();
  report.exposure_s = plan.LayerS(report.layers - 1);
  report.bottom_exposure_s = plan.LayerS(0);
  report.score = laser ? ScoreScans(ScanModelOf(plan.settings), plan.scans, design, execution)
                       : ScoreMasks(CureModelOf(plan.settings), plan.stack, design, execution);
  report.print_time_s = PrintTimeS(plan, 0);
  if (report.score.open_layers > 0) {
    report.warnings.push_back(
        fmt::format("The mesh has holes or flipped faces in {} of its layers, which may fill "
                    "wrongly. Repair it.",
                    report.score.open_layers));
  }
  if (laser ? plan.scans.front().empty() : plan.stack.masks.front().empty()) {
    report.warnings.emplace_back(
        "The first layer is black, so nothing holds the part to the platform. Stand it on a flat "
        "face or add supports.");
  }
  return report;
}

Plan MakeScanPlan(const Model& model, const Settings& settings, Execution& execution) {
  constexpr double kPathShare = 0.4;
  const ScanPattern& pattern = FindScanPattern(settings.process.pattern);
  execution.BeginStage("Making paths", kPathShare);
  const Solid design = PlaceModel(model, settings);
  Plan plan = {model, settings, {}, std::nullopt};
  const Process& process = settings.process;
  const ScanProblem problem = {design,
                               settings.printer,
                               HatchUm(settings),
                               ScanExposureSchedule(settings, design.layer_count()),
                               settings.resin,
                               process.layer_um,
                               OverexposedLayers(process),
                               BeamOffsetUm(settings),
                               process.cell_mm,
                               process.recoat_dose,
                               process.order};
  plan.scans = pattern.draw(problem, execution);
  execution.BeginStage("Predicting the cure", 1 - kPathShare);
  Report& report = plan.report.emplace(ScoreJob(plan, design, execution));
  report.method = pattern.name;
  const ScanTotals totals = TotalsOf(plan.scans, settings.printer.laser_mw);
  // Only the last layer has no light from others to allow for.
  report.figures = {{"scan_time_s", totals.lit_s + totals.dark_s},
                    {"transition_time_s", totals.dark_s},
                    {"energy_mj", totals.energy_mj},
                    {"exposure_error_um", ExposureErrorUm(problem, plan.scans.back(),
                                                          plan.layer_count() - 1, 0, execution)}};
  return plan;
}

}  // namespace

CureModel CureModelOf(const Settings& settings) {
  return {settings.printer, settings.resin, settings.process.layer_um};
}

ScanModel ScanModelOf(const Settings& settings) {
  return {settings.printer, settings.resin, settings.process.layer_um};
}

double PrintTimeS(const Plan& plan, int first_layer) {
  double lit_s = 0;
  for (int layer = first_layer; layer < plan.layer_count(); ++layer) lit_s += plan.LayerS(layer);
  return lit_s + (plan.layer_count() - first_layer) * LayerChangeS(plan.settings.printer);
}

Image<PointState> ProbeLayer(const Plan& plan, const Solid& design, int layer,
                             const SampleAxis& columns, const SampleAxis& rows) {
  return plan.settings.printer.laser()
             ? ProbeLayer(ScanModelOf(plan.settings), plan.scans, design, layer, columns, rows)
             : ProbeLayer(CureModelOf(plan.settings), plan.stack, design, layer, columns, rows);
}

Image<PointState> ProbeUpright(const Plan& plan, const Solid& design, int axis, double at_px,
                               const SampleAxis& along, const SampleAxis& heights_um) {
  return plan.settings.printer.laser() ? ProbeUpright(ScanModelOf(plan.settings), plan.scans,
                                                      design, axis, at_px, along, heights_um)
                                       : ProbeUpright(CureModelOf(plan.settings), plan.stack,
                                                      design, axis, at_px, along, heights_um);
}

Solid PlaceModel(const Model& model, const Settings& settings) {
  if (!model.mesh) Fail("there is no model to place.");
  const Affine plate_from_model = PlateFromModel(*model.mesh, settings.placement);
  CheckFit(model, BoundsOf(*model.mesh, plate_from_model), settings);
  const double area_mm2 = SurfaceArea(*model.mesh, plate_from_model);
  if (area_mm2 <= 0) Fail("{}: the mesh has no surface. Export the model again.", model.name);
  Solid design = InPrintSpace(model.mesh, PrintFromPlate(settings.printer) * plate_from_model,
                              settings, area_mm2);
  const Panel panel = PanelOf(settings.printer);
  const Box room = Box{0, 0, panel.width, panel.height}.Grown(1);
  if (Union(design.Footprint(), room) != room) {
    Fail("{}: with the lens's distortion, no pixel reaches the part's edge. Move it inwards.",
         model.name);
  }
  return design;
}

Plan MakeAnyPlan(const Model& model, const Settings& settings, Execution& execution) {
  CheckSettings(settings);
  CheckExposures(settings);
  if (settings.printer.laser()) return MakeScanPlan(model, settings, execution);
  const MaskMethod& method = FindMaskMethod(settings.process.method);
  execution.BeginStage("Making masks", method.time_share);
  const Solid design = PlaceModel(model, settings);
  const CureModel cure_model = CureModelOf(settings);
  MaskSolution solution =
      method.solve({design, cure_model, ExposureSchedule(settings, design.layer_count()),
                    OverexposedLayers(settings.process), settings.process.subpixels,
                    settings.process.max_dose, PlaceRegions(model, settings)},
                   execution);

  execution.BeginStage("Predicting the cure", 1 - method.time_share);
  Plan plan = {model, settings, std::move(solution.stack), std::nullopt};
  Report& report = plan.report.emplace(ScoreJob(plan, design, execution));
  report.method = method.name;
  report.figures = std::move(solution.figures);
  if (const int extra = plan.layer_count() - design.layer_count(); extra > 0) {
    report.figures.insert(report.figures.begin(), {"extra_layers", 1.0 * extra});
  }
  if (plan.layer_count() > kMostLayers)
    Fail("with its extra layers, the job has more than {}.", kMostLayers);
  if (!model.regions.empty() && method.solve != SolveCureThrough) {
    report.warnings.emplace_back("Only the method cure-through follows the dose regions.");
  }
  report.warnings.insert(report.warnings.end(), solution.warnings.begin(), solution.warnings.end());
  return plan;
}

Plan MakePlan(const Model& model, const Settings& settings, Execution& execution) {
  Plan plan = MakeAnyPlan(model, settings, execution);
  const Score& score = plan.report.value().score;
  if (score.CuredMm3() <= 1e-9 * score.design_mm3) {
    Fail(
        "{}: nothing would cure. The part is {}: too small or thin for these pixels and layers, or "
        "not a closed solid. If its file is in inches or metres, use a scale of 25.4 or 1000.",
        model.name,
        SizeText(BoundsOf(*model.mesh, PlateFromModel(*model.mesh, settings.placement))));
  }
  return plan;
}

Report Simulate(const Plan& plan, Execution& execution) {
  CheckSettings(plan.settings);
  if (plan.layer_count() == 0 || plan.stack.exposures_s.size() != plan.stack.masks.size()) {
    Fail("a job needs layers, and an exposure for each.");
  }
  execution.BeginStage("Predicting the cure", 1);
  Report report = ScoreJob(plan, PlaceModel(plan.model, plan.settings), execution);
  if (plan.report) report.method = plan.report->method;
  if (!plan.settings.printer.laser() && report.exposure_s < BondingExposureS(plan.settings)) {
    report.warnings.push_back(
        fmt::format("An exposure of {:g} s is too weak to bond a layer, which takes {:.3g} s.",
                    report.exposure_s, BondingExposureS(plan.settings)));
  }
  return report;
}

}  // namespace vatplan
