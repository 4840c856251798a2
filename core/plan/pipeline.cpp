#include "core/plan/pipeline.h"

#include <cmath>

#include "core/base/error.h"
#include "core/dose/large_job.h"
#include "core/masks/cure_through_method.h"
#include "core/masks/method.h"
#include "core/masks/plain_methods.h"
#include "core/plan/exposure.h"
#include "core/plan/prediction.h"
#include "core/plan/scenarios.h"
#include "core/plan/setting_table.h"
#include "core/plan/sliced_job.h"
#include "core/scan/scan_figures.h"

namespace vatplan {
namespace {

// Small jobs are quick anyway, and need every sample.
int QuickStride(const MaskStack& stack) {
  constexpr size_t kLeastRuns = 1'000'000;
  constexpr int kLeastLayers = 200;
  constexpr int kStride = 8;
  size_t runs = 0;
  for (const GreyImage& mask : stack.masks) runs += mask.run_count();
  return runs >= kLeastRuns && stack.layer_count() >= kLeastLayers ? kStride : 1;
}

constexpr std::string_view kPlainScanPattern = "aces";

ScanProblem ScanProblemOf(const Solid& design, const Settings& settings) {
  const Process& process = settings.process;
  ScanProblem problem = {design,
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
  // The other patterns do not correct for the resin.
  if (process.pattern != "features") return problem;
  problem.resin = CautiousScenario(settings).resin;
  // Only where the liquid is known to keep all its dose may a thin wall rest on that.
  if (!IsExact(settings) || problem.resin.retention < 1) {
    const Resin weakest = ExactAt(settings, Strength::kWeakest).resin;
    problem.bonding_mj_cm2 = weakest.CriticalMjCm2() * std::exp(process.layer_um / weakest.dp_um);
  }
  return problem;
}

Plan MakeScanPlan(const Model& model, const Settings& settings, Execution& execution) {
  constexpr double kPathShare = 0.4;
  const ScanPattern& pattern = FindScanPattern(settings.process.pattern);
  const bool compares = !IsExact(settings) && pattern.name != kPlainScanPattern;
  const Solid design = PlaceModel(model, settings);
  Plan plain = {{}, settings, {}, std::nullopt};
  if (compares) {
    execution.BeginStage("Making plain paths", kPathShare / 4);
    plain.settings.process.pattern = kPlainScanPattern;
    plain.scans =
        FindScanPattern(kPlainScanPattern).draw(ScanProblemOf(design, plain.settings), execution);
  }
  execution.BeginStage("Making paths", kPathShare * (compares ? 0.75 : 1));
  Plan plan = {model, settings, {}, std::nullopt};
  const ScanProblem problem = ScanProblemOf(design, settings);
  plan.scans = pattern.draw(problem, execution);
  Report& report = plan.report.emplace(PredictJob(
      plan, design, {.share = 1 - kPathShare, .plain = compares ? &plain : nullptr}, execution));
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

// The printers that a method solves for.
class MaskPrinters {
 public:
  explicit MaskPrinters(const Settings& settings)
      : settings_(settings),
        // The solver of continuous jobs follows one printer only.
        model_(CureModelOf(settings.printer.continuous() && settings.process.method == "dose"
                               ? CautiousScenario(settings)
                               : settings)),
        weakest_(CureModelOf(ExactAt(settings, Strength::kWeakest))) {
    if (IsExact(settings)) return;
    for (const auto& [own, weight] : PlanningScenarios(settings))
      scenarios_.push_back({CureModelOf(own), weight});
  }

  const CureModel& model() const { return model_; }

  MaskProblem ProblemFor(const Solid& design, std::vector<double> exposures_s) const {
    const Process& process = settings_.process;
    MaskProblem problem = {design,
                           model_,
                           std::move(exposures_s),
                           OverexposedLayers(process),
                           process.subpixels,
                           process.max_dose};
    problem.scenarios = scenarios_;
    problem.weakest = &weakest_;
    // A response that is only a guess is no reason to bend the greys.
    problem.linear_greys = IsUncertain(settings_, Figure::kGamma);
    return problem;
  }

 private:
  const Settings& settings_;
  CureModel model_;
  CureModel weakest_;
  std::vector<Scenario> scenarios_;
};

// What an ordinary slicer writes. A sliced job's plain masks are its own.
MaskStack PlainMasks(const Model& model, const Settings& settings, MaskProblem problem,
                     Execution& execution) {
  if (KeepsPixels(model, settings)) return {*model.masks, problem.exposures_s};
  problem.linear_greys = true;
  return SolveCoverage(problem, execution).stack;
}

Plan MakeMaskPlan(const Model& model, const Settings& settings, Prediction prediction,
                  bool as_sliced, Execution& execution) {
  const MaskMethod& method = FindMaskMethod(settings.process.method);
  execution.BeginStage("Making masks", method.time_share);
  const Solid design = PlaceModel(model, settings);
  const MaskPrinters printers(settings);
  MaskProblem problem =
      printers.ProblemFor(design, ExposuresOf(model, settings, design.layer_count()));
  problem.regions = PlaceRegions(model, settings);
  const bool is_plain = method.name == "coverage" &&
                        (as_sliced || problem.linear_greys || KeepsPixels(model, settings));
  const bool compares = !is_plain && !IsExact(settings);
  Plan plain = {{}, settings, {}, std::nullopt};
  if (compares || (!is_plain && method.name == "dose" && KeepsPixels(model, settings) &&
                   !printers.model().law().adds_up())) {
    MaskProblem aside = problem;
    aside.stage_fraction = 0;
    problem.plain = &(plain.stack = PlainMasks(model, settings, aside, execution));
  }
  MaskSolution solution = is_plain
                              ? MaskSolution{PlainMasks(model, settings, problem, execution), {}}
                              : method.solve(problem, execution);

  Plan plan = {model, settings, std::move(solution.stack), std::nullopt};
  const bool quick = prediction == Prediction::kQuick && IsExact(settings) &&
                     (method.name == "coverage" || method.name == "binary");
  Report& report = plan.report.emplace(PredictJob(
      plan, design,
      {1 - method.time_share, quick ? QuickStride(plan.stack) : 1, compares ? &plain : nullptr},
      execution));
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

}  // namespace

CureModel CureModelOf(const Settings& settings) {
  if (!IsExact(settings)) return CureModelOf(ExactAt(settings, Strength::kTypical));
  return {settings.printer, settings.resin, settings.process.layer_um};
}

ScanModel ScanModelOf(const Settings& settings) {
  if (!IsExact(settings)) return ScanModelOf(ExactAt(settings, Strength::kTypical));
  return {settings.printer, settings.resin, settings.process.layer_um};
}

double PrintTimeS(const Plan& plan, int first_layer) {
  double lit_s = 0;
  for (int layer = first_layer; layer < plan.layer_count(); ++layer) lit_s += plan.LayerS(layer);
  return lit_s + (plan.layer_count() - first_layer) * LayerChangeS(plan.settings.printer);
}

Image<PointState> ProbeLayer(const Plan& plan, const Solid& design, int layer,
                             const SampleAxis& columns, const SampleAxis& rows) {
  return ProbeLayer(plan, Strength::kTypical, design, layer, columns, rows);
}

Image<PointState> ProbeLayer(const Plan& plan, Strength strength, const Solid& design, int layer,
                             const SampleAxis& columns, const SampleAxis& rows) {
  const Settings settings = ExactAt(plan.settings, strength);
  return settings.printer.laser()
             ? ProbeLayer(ScanModelOf(settings), plan.scans, design, layer, columns, rows)
             : ProbeLayer(CureModelOf(settings), StackReader(plan.stack).stack(), design, layer,
                          columns, rows);
}

Image<PointState> ProbeUpright(const Plan& plan, const Solid& design, int axis, double at_px,
                               const SampleAxis& along, const SampleAxis& heights_um) {
  return ProbeUpright(plan, Strength::kTypical, design, axis, at_px, along, heights_um);
}

Image<PointState> ProbeUpright(const Plan& plan, Strength strength, const Solid& design, int axis,
                               double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um) {
  const Settings settings = ExactAt(plan.settings, strength);
  return settings.printer.laser()
             ? ProbeUpright(ScanModelOf(settings), plan.scans, design, axis, at_px, along,
                            heights_um)
             : ProbeUpright(CureModelOf(settings), StackReader(plan.stack).stack(), design, axis,
                            at_px, along, heights_um);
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
  return settings.printer.laser() ? MakeScanPlan(model, settings, execution)
                                  : MakeMaskPlan(model, settings, prediction, false, execution);
}

Plan MakePlainPlan(Model model, Settings settings, Execution& execution) {
  settings.process.method = "coverage";
  settings.process.pattern = kPlainScanPattern;
  model.regions.clear();
  CheckSettings(settings);
  CheckExposures(settings);
  return settings.printer.laser()
             ? MakeScanPlan(model, settings, execution)
             : MakeMaskPlan(model, settings, Prediction::kFull, true, execution);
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
  const MaskPrinters printers(settings);
  const CureModel& cure_model = printers.model();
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
  MaskProblem problem =
      printers.ProblemFor(window, {exposures_s.begin() + first, exposures_s.begin() + end});
  problem.bottom_layers = std::max(0, problem.bottom_layers - first);
  problem.regions = PlaceRegions(model, settings);
  problem.draft = true;
  problem.first_wanted = layer - first;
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
  Report report = PredictJob(plan, PlaceModel(plan.model, plan.settings), {}, execution);
  if (plan.report) report.method = plan.report->method;
  const double bonding_s = BondingExposureS(ExactAt(plan.settings, Strength::kStrongest));
  if (!plan.settings.printer.laser() && report.exposure_s < bonding_s) {
    report.warnings.push_back(
        fmt::format("An exposure of {:g} s is too weak to bond a layer, which takes {:.3g} s.",
                    report.exposure_s, bonding_s));
  }
  return report;
}

}  // namespace vatplan
