#include "core/plan/pipeline.h"

#include <cmath>
#include <numeric>

#include "core/base/error.h"
#include "core/masks/method.h"
#include "core/plan/exposure.h"
#include "core/plan/setting_table.h"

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

Report ScoreJob(const Plan& plan, const Solid& design, Execution& execution) {
  const std::vector<double>& exposures_s = plan.stack.exposures_s;
  Report report;
  report.layers = plan.stack.layer_count();
  report.exposure_s = exposures_s.back();
  report.bottom_exposure_s = exposures_s.front();
  report.score = ScoreMasks(CureModelOf(plan.settings), plan.stack, design, execution);
  report.print_time_s = std::accumulate(exposures_s.begin(), exposures_s.end(), 0.0) +
                        report.layers * LayerChangeS(plan.settings.printer);
  if (report.score.open_layers > 0) {
    report.warnings.push_back(
        fmt::format("The mesh has holes or flipped faces in {} of its layers, which may fill "
                    "wrongly. Repair it.",
                    report.score.open_layers));
  }
  if (plan.stack.masks.front().empty()) {
    report.warnings.emplace_back(
        "The first layer is black, so nothing holds the part to the platform. Stand it on a flat "
        "face or add supports.");
  }
  return report;
}

}  // namespace

CureModel CureModelOf(const Settings& settings) {
  return {settings.printer, settings.resin, settings.process.layer_um};
}

Solid PlaceModel(const Model& model, const Settings& settings) {
  if (!model.mesh) Fail("there is no model to place.");
  const Affine plate_from_model = PlateFromModel(*model.mesh, settings.placement);
  CheckFit(model, BoundsOf(*model.mesh, plate_from_model), settings);
  const double area_mm2 = SurfaceArea(*model.mesh, plate_from_model);
  if (area_mm2 <= 0) Fail("{}: the mesh has no surface. Export the model again.", model.name);
  return {model.mesh, PrintFromPlate(settings.printer) * plate_from_model,
          settings.process.layer_um, area_mm2};
}

Plan MakeAnyPlan(const Model& model, const Settings& settings, Execution& execution) {
  CheckSettings(settings);
  CheckExposures(settings);
  const MaskMethod& method = FindMaskMethod(settings.process.method);
  execution.BeginStage("Making masks", method.time_share);
  const Solid design = PlaceModel(model, settings);
  const CureModel cure_model = CureModelOf(settings);
  MaskSolution solution =
      method.solve({design, cure_model, ExposureSchedule(settings, design.layer_count()),
                    OverexposedLayers(settings.process)},
                   execution);

  execution.BeginStage("Predicting the cure", 1 - method.time_share);
  Plan plan = {model, settings, std::move(solution.stack), std::nullopt};
  Report& report = plan.report.emplace(ScoreJob(plan, design, execution));
  report.method = method.name;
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
  if (plan.stack.masks.empty() || plan.stack.exposures_s.size() != plan.stack.masks.size()) {
    Fail("a job needs layers, and an exposure for each.");
  }
  execution.BeginStage("Predicting the cure", 1);
  Report report = ScoreJob(plan, PlaceModel(plan.model, plan.settings), execution);
  if (plan.report) report.method = plan.report->method;
  if (report.exposure_s < BondingExposureS(plan.settings)) {
    report.warnings.push_back(
        fmt::format("An exposure of {:g} s is too weak to bond a layer, which takes {:.3g} s.",
                    report.exposure_s, BondingExposureS(plan.settings)));
  }
  return report;
}

}  // namespace vatplan
