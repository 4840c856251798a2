#include "core/plan/pipeline.h"

#include <cmath>

#include "core/base/error.h"
#include "core/masks/cure_through_method.h"
#include "core/masks/method.h"
#include "core/plan/exposure.h"
#include "core/plan/setting_table.h"
#include "core/plan/sliced_job.h"
#include "core/scan/scan_figures.h"

namespace vatplan {
namespace {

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

Findings CheckJob(const Plan& plan, const CureSurvey& survey, Execution& execution) {
  const Printer& printer = plan.settings.printer;
  const CureModel model = CureModelOf(plan.settings);
  // The dark slices of a continuous job are there on purpose.
  std::vector<bool> dark(plan.layer_count());
  for (int layer = 0; layer < plan.layer_count(); ++layer) {
    dark[layer] = printer.laser() ? plan.scans[layer].empty()
                                  : plan.stack.masks[layer].empty() &&
                                        (!printer.continuous() || survey.body[layer].empty());
  }
  const double blur_px = printer.laser() ? printer.beam_um / 2 / printer.pitch_um[0]
                                         : std::max(model.spot_x.sigma_px, model.spot_y.sigma_px);
  return CheckPrint(survey, dark, model.panel, model.layer_um,
                    std::min(blur_px, CureModel::kMaxSigmaPx), execution);
}

// Plain masks show the design well enough for the checks on its shape.
CureSurvey SurveyOfMasks(const MaskStack& stack, Execution& execution) {
  CureSurvey survey = {std::vector<GreyImage>(stack.layer_count()),
                       std::vector<GreyImage>(stack.layer_count())};
  execution.ParallelFor(stack.layer_count(), 0, [&](int layer, int /*worker*/) {
    survey.body[layer] =
        MapValues(stack.masks[layer], [](uint8_t grey) -> uint8_t { return grey != 0; });
  });
  return survey;
}

// Small jobs are quick anyway, and need every sample.
int QuickStride(const MaskStack& stack) {
  constexpr size_t kLeastRuns = 1'000'000;
  constexpr int kLeastLayers = 200;
  constexpr int kStride = 8;
  size_t runs = 0;
  for (const GreyImage& mask : stack.masks) runs += mask.run_count();
  return runs >= kLeastRuns && stack.layer_count() >= kLeastLayers ? kStride : 1;
}

// Takes `share` of the execution's current part.
Report ScoreJob(const Plan& plan, const Solid& design, double share, Execution& execution,
                int stride = 1) {
  constexpr double kCheckShare = 0.1;
  execution.BeginStage("Predicting the cure", share * (1 - kCheckShare));
  CheckBackground(CureModelOf(plan.settings), plan.stack.exposures_s);
  const bool laser = plan.settings.printer.laser();
  Report report;
  report.layers = plan.layer_count();
  report.exposure_s = plan.LayerS(report.layers - 1);
  report.bottom_exposure_s = plan.LayerS(0);
  CureSurvey survey;
  report.score =
      laser ? ScoreScans(ScanModelOf(plan.settings), plan.scans, design, execution, &survey)
            : ScoreMasks(CureModelOf(plan.settings), plan.stack, design, execution,
                         stride == 1 ? &survey : nullptr, stride);
  report.stride = stride;
  if (stride > 1) survey = SurveyOfMasks(plan.stack, execution);
  execution.BeginStage("Checking", share * kCheckShare);
  report.findings = CheckJob(plan, survey, execution);
  if (const std::string mended = DescribeMending(plan.model.mending); !mended.empty()) {
    report.warnings.push_back(mended);
  }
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
  Report& report = plan.report.emplace(ScoreJob(plan, design, 1 - kPathShare, execution));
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

Plan MakeAnyPlan(const Model& model, const Settings& settings, Prediction prediction,
                 Execution& execution) {
  CheckSettings(settings);
  try {
    CheckExposures(settings);
  } catch (const Error& error) {
    if (!model.masks) throw;
    Fail(
        "{} If the job prints well as it is, the irradiance is higher or Ec lower than they are "
        "set here.",
        error.what());
  }
  if (settings.printer.laser()) return MakeScanPlan(model, settings, execution);
  const MaskMethod& method = FindMaskMethod(settings.process.method);
  execution.BeginStage("Making masks", method.time_share);
  const Solid design = PlaceModel(model, settings);
  const CureModel cure_model = CureModelOf(settings);
  const std::vector<double> exposures_s = ExposuresOf(model, settings, design.layer_count());
  // A sliced job's plain masks are its own.
  MaskSolution solution =
      method.name == "coverage" && KeepsPixels(model, settings)
          ? MaskSolution{{*model.masks, exposures_s}, {}}
          : method.solve({design, cure_model, exposures_s, OverexposedLayers(settings.process),
                          settings.process.subpixels, settings.process.max_dose,
                          PlaceRegions(model, settings)},
                         execution);

  Plan plan = {model, settings, std::move(solution.stack), std::nullopt};
  const bool quick =
      prediction == Prediction::kQuick && (method.name == "coverage" || method.name == "binary");
  Report& report = plan.report.emplace(ScoreJob(plan, design, 1 - method.time_share, execution,
                                                quick ? QuickStride(plan.stack) : 1));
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

Plan MakeAnyPlan(const Model& model, const Settings& settings, Execution& execution) {
  return MakeAnyPlan(model, settings, Prediction::kFull, execution);
}

Plan MakePlan(const Model& model, const Settings& settings, Execution& execution) {
  return MakePlan(model, settings, Prediction::kFull, execution);
}

Plan MakePlan(const Model& model, const Settings& settings, Prediction prediction,
              Execution& execution) {
  Plan plan = MakeAnyPlan(model, settings, prediction, execution);
  const Score& score = plan.report.value().score;
  if (score.CuredMm3() <= 1e-9 * score.design_mm3) {
    Fail(
        "{}: nothing would cure. The part is {}: too small or thin for these pixels and layers, or "
        "not a closed solid. If its file is in inches or metres, use a scale of 25.4 or 1000.",
        model.name, SizeText(BoundsOf(*model.mesh, PlateFromModel(model, settings.placement))));
  }
  return plan;
}

Plan PreviewPlan(const Model& model, const Settings& settings, const Solid& design, int layer,
                 Execution& execution) {
  CheckSettings(settings);
  CheckExposures(settings);
  const CureModel cure_model = CureModelOf(settings);
  const int count = design.layer_count();
  Plan plan = {model,
               settings,
               {std::vector<GreyImage>(count), ExposuresOf(model, settings, count)},
               std::nullopt};
  const std::vector<double>& exposures_s = plan.stack.exposures_s;
  layer = std::clamp(layer, 0, count - 1);
  const int reach = cure_model.LayersToFade(cure_model.SaturatedDose(exposures_s[layer]), 1) + 1;
  const int first = std::max(0, layer - reach);
  const int end = std::min(count, layer + 1 + reach);
  if (settings.process.method == "coverage" && KeepsPixels(model, settings)) {
    std::copy(model.masks->begin() + first, model.masks->begin() + end,
              plan.stack.masks.begin() + first);
    return plan;
  }
  const Solid window = design.Layers(first, end);
  MaskProblem problem = {window,
                         cure_model,
                         {exposures_s.begin() + first, exposures_s.begin() + end},
                         std::max(0, OverexposedLayers(settings.process) - first),
                         settings.process.subpixels,
                         settings.process.max_dose,
                         PlaceRegions(model, settings),
                         true,
                         layer - first};
  for (PlacedRegion& region : problem.regions) {
    region.solid = region.solid.Layers(first, std::clamp(region.solid.layer_count(), first, end));
  }
  execution.BeginStage("Previewing", 1);
  MaskStack solved = FindMaskMethod(settings.process.method).solve(problem, execution).stack;
  std::move(solved.masks.begin(),
            solved.masks.begin() + std::min(solved.layer_count(), count - first),
            plan.stack.masks.begin() + first);
  return plan;
}

Report Simulate(const Plan& plan, Execution& execution) {
  CheckSettings(plan.settings);
  if (plan.layer_count() == 0 || plan.stack.exposures_s.size() != plan.stack.masks.size()) {
    Fail("a job needs layers, and an exposure for each.");
  }
  Report report = ScoreJob(plan, PlaceModel(plan.model, plan.settings), 1, execution);
  if (plan.report) report.method = plan.report->method;
  if (!plan.settings.printer.laser() && report.exposure_s < BondingExposureS(plan.settings)) {
    report.warnings.push_back(
        fmt::format("An exposure of {:g} s is too weak to bond a layer, which takes {:.3g} s.",
                    report.exposure_s, BondingExposureS(plan.settings)));
  }
  return report;
}

}  // namespace vatplan
