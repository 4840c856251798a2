#include "core/plan/prediction.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/dose/error_sample.h"
#include "core/plan/exposure.h"
#include "core/plan/pipeline.h"
#include "core/plan/scenarios.h"

namespace vatplan {
namespace {

// Enough for the ends of a 90% interval to lie between printers, and not on the outermost.
constexpr int kDrawnPrinters = 30;

// The score looks only near the part, and would miss a vat that cures all over.
void CheckBackground(const CureModel& model, std::span<const double> exposures_s) {
  constexpr double kMostBackground = 0.9;
  if (model.black_level == 0 || exposures_s.empty()) return;
  DoseColumn black(model.law(),
                   model.Exposures(*std::max_element(exposures_s.begin(), exposures_s.end())));
  for (int layer = static_cast<int>(exposures_s.size()) - 1; layer >= 0; --layer) {
    if (black.Add(static_cast<float>(model.BlackDose(exposures_s[layer]))) < kMostBackground)
      continue;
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

// The seconds of white that give a normal layer's dose.
double WhiteS(const Plan& plan) {
  const Settings typical = ExactAt(plan.settings, Strength::kTypical);
  return typical.printer.laser() ? ScanExposureMjCm2(typical) / typical.printer.irradiance_mw_cm2
                                 : plan.stack.exposures_s.back();
}

std::vector<double> SampledErrorsUm(const ErrorSample& sample, std::span<const CureModel> printers,
                                    const Plan& plan, double stage_fraction, Execution& execution) {
  return plan.settings.printer.laser()
             ? sample.ErrorsUm(printers, ScanModelOf(plan.settings), plan.scans, stage_fraction,
                               execution)
             : sample.ErrorsUm(printers, plan.stack, stage_fraction, execution);
}

// `errors_um` starts with the drawn printers' errors.
ErrorRange RangeOfErrors(std::vector<double> errors_um, double typical_um) {
  errors_um.resize(kDrawnPrinters);
  std::sort(errors_um.begin(), errors_um.end());
  // For the scatter of so few printers and tiles, and for what real printers have and the model
  // lacks.
  constexpr double kAllowance = 1.12;
  return {std::min(typical_um, errors_um[kDrawnPrinters / 20]) / kAllowance, typical_um,
          std::max(typical_um, errors_um[kDrawnPrinters - 1 - kDrawnPrinters / 20]) * kAllowance};
}

// Fills the current stage.
Uncertainty Weigh(const Plan& plan, const Plan* plain, const ErrorSample& sample,
                  const Extremes& extremes, const Score& typical, Execution& execution) {
  const Settings& settings = plan.settings;
  std::vector<CureModel> printers;
  for (const Settings& drawn : DrawPrinters(settings, kDrawnPrinters))
    printers.push_back(CureModelOf(drawn));
  printers.push_back(CureModelOf(settings));
  const std::vector<double> plain_um =
      plain ? SampledErrorsUm(sample, printers, *plain, 0.45, execution) : std::vector<double>();

  // Then each figure at both ends of its range, with the others typical.
  std::vector<std::string_view> figures;
  for (size_t figure = 0; figure < kFigureKeys.size(); ++figure) {
    if (!IsUncertain(settings, static_cast<Figure>(figure))) continue;
    figures.push_back(kFigureKeys[figure]);
    for (const double end : {0.05, 0.95}) {
      Standing standing;
      standing.fill(0.5);
      standing[figure] = end;
      printers.push_back(CureModelOf(ExactAt(settings, standing)));
    }
  }
  const std::vector<double> errors_um =
      SampledErrorsUm(sample, printers, plan, plain ? 0.55 : 1, execution);

  Uncertainty uncertainty = {RangeOfErrors(errors_um, typical.nominal.mean_surface_error_um)};
  // Once the figures are known well, most of the doubt is about the law itself. Simulated printers
  // with other kinds of memory had up to this many times the typical error.
  constexpr double kOtherLawFactor = 3;
  ErrorRange& error = uncertainty.error;
  if (HasPosterior(settings) && plan.settings.process.method == "dose")
    error.high_um = std::max(error.high_um, kOtherLawFactor * error.typical_um);
  double widest_um = -1;
  for (size_t i = 0; i < figures.size(); ++i) {
    const double* ends_um = &errors_um[kDrawnPrinters + 1 + 2 * i];
    const double swing_um = std::abs(ends_um[0] - errors_um[kDrawnPrinters]) +
                            std::abs(ends_um[1] - errors_um[kDrawnPrinters]);
    if (swing_um > widest_um) uncertainty.measure_first = figures[i];
    widest_um = std::max(widest_um, swing_um);
  }
  if (plain) {
    uncertainty.plain_error = RangeOfErrors(plain_um, plain_um.back());
    int better = 0;
    for (int i = 0; i < kDrawnPrinters; ++i) better += errors_um[i] < plain_um[i] ? 1 : 0;
    uncertainty.better_share = static_cast<double>(better) / kDrawnPrinters;
  }
  const auto dose_of = [white_s = WhiteS(plan)](const CureModel& model) {
    return model.continuous ? model.SaturatedDose(white_s) : model.dose_per_s * white_s;
  };
  uncertainty.dose_range = {dose_of(extremes.weakest), dose_of(extremes.strongest)};
  // In a posterior, a printer may make up for its dose with its other figures.
  for (int i = 0; i < kDrawnPrinters && HasPosterior(settings); ++i) {
    auto& [least, most] = uncertainty.dose_range;
    least = std::min(least, dose_of(printers[i]));
    most = std::max(most, dose_of(printers[i]));
  }
  uncertainty.dose_from_exposure = DoseIsGuessed(settings);
  return uncertainty;
}

void WarnOfEnclosedResin(const Settings& settings, Report& report) {
  const double retention = ExactAt(settings, Strength::kStrongest).resin.retention;
  const auto& counts = report.findings.counts;
  if (settings.printer.continuous() || retention == 1 ||
      counts[Finding::kTrappedResin] + counts[Finding::kSuctionCup] == 0)
    return;
  report.warnings.push_back(fmt::format(
      "Resin that cannot flow away keeps more of its dose than a retention of {:g}, so hollows may "
      "fill more than predicted. A range of retention that goes up to 1 covers that.",
      retention));
}

}  // namespace

Report PredictJob(const Plan& plan, const Solid& design, const PredictionOptions& options,
                  Execution& execution) {
  constexpr double kCheckShare = 0.1;
  const Settings& settings = plan.settings;
  const double range_share = IsExact(settings) ? 0 : 0.2;
  execution.BeginStage("Predicting the cure", options.share * (1 - kCheckShare - range_share));
  const CureModel model = CureModelOf(settings);
  CheckBackground(model, plan.stack.exposures_s);
  const bool laser = settings.printer.laser();
  Report report;
  report.layers = plan.layer_count();
  report.exposure_s = plan.LayerS(report.layers - 1);
  report.bottom_exposure_s = plan.LayerS(0);
  report.stride = options.stride;

  CureSurvey survey;
  ScoreOptions scoring = {.survey = options.stride == 1 ? &survey : nullptr,
                          .scan_dose = model.dose_per_s * WhiteS(plan),
                          .stride = options.stride};
  std::optional<Extremes> extremes;
  std::optional<ErrorSample> sample;
  if (!IsExact(settings)) {
    scoring.extremes =
        &extremes.emplace(Extremes{CureModelOf(ExactAt(settings, Strength::kWeakest)),
                                   CureModelOf(ExactAt(settings, Strength::kStrongest))});
    scoring.sample = &sample.emplace(design, extremes->strongest, WhiteS(plan));
  }
  report.score = laser ? ScoreScans(ScanModelOf(settings), plan.scans, design, scoring, execution)
                       : ScoreMasks(model, plan.stack, design, scoring, execution);
  if (options.stride > 1) survey = SurveyOfMasks(plan.stack, execution);
  if (sample && extremes) {
    execution.BeginStage("Trying other printers", options.share * range_share);
    report.uncertainty = Weigh(plan, options.plain, *sample, *extremes, report.score, execution);
    sample.reset();
  }
  execution.BeginStage("Checking", options.share * kCheckShare);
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
  for (std::string& warning : ExposureWarnings(settings))
    report.warnings.push_back(std::move(warning));
  WarnOfEnclosedResin(settings, report);
  if (plan.model.masks && settings.resin.shrinkage_percent != Vec3{}) {
    report.warnings.emplace_back(
        "A sliced job keeps its size, because its slicer may have allowed for shrinkage already. "
        "The resin's shrinkage is not compensated.");
  }
  return report;
}

}  // namespace vatplan
