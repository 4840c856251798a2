#include "core/plan/scenarios.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/random.h"
#include "core/plan/exposure.h"

namespace vatplan {
namespace {

// Even a thick layer of an opaque resin must bond, if it prints.
constexpr double kLeastCuredLayers = 1.3;
// In continuous printing, the dose of a white interior. Pritchard et al. use about 6.
constexpr FigureRange kWorkingSaturation = {3, 6, 12};

double& At(Standing& standing, Figure figure) { return standing[static_cast<int>(figure)]; }

// Sizes go by ratio, and exponents and shares by difference.
double Between(const FigureRange& range, double standing, bool by_ratio) {
  const double end = standing < 0.5 ? range.low : range.high;
  const double way = std::abs(2 * standing - 1);
  if (way >= 1) return end;
  return by_ratio ? range.typical * std::pow(end / range.typical, way)
                  : std::lerp(range.typical, end, way);
}

// The inverse of that.
double StandingIn(const FigureRange& range, double value, bool by_ratio) {
  const double end = value < range.typical ? range.low : range.high;
  if (end == range.typical) return 0.5;
  const double way =
      std::min(1.0, by_ratio ? std::log(value / range.typical) / std::log(end / range.typical)
                             : (value - range.typical) / (end - range.typical));
  return 0.5 + (value < range.typical ? -way : way) / 2;
}

// The mean of the posterior's printers between two shares of the way from weak to strong.
Standing MeanBetween(const Settings& settings, double from, double to) {
  const std::vector<Standing>& all = settings.resin.learned.standings;
  const auto count = static_cast<double>(all.size());
  const auto first = static_cast<size_t>(from * count);
  const size_t end = std::max(first + 1, static_cast<size_t>(to * count));
  Standing mean = {};
  for (size_t i = first; i < end; ++i) {
    for (size_t figure = 0; figure < mean.size(); ++figure)
      mean[figure] += all[i][figure] / static_cast<double>(end - first);
  }
  return mean;
}

double CuredLayers(double standing) {
  return std::lerp(kCuredLayers[0], kCuredLayers[1], standing);
}

void Settle(double& value, FigureRange& range, double standing, bool by_ratio) {
  value = Between(Bounded(value, std::exchange(range, {})), standing, by_ratio);
}

// A print on this printer showed the dose itself, and a later figure for the irradiance changes
// nothing in that.
bool DoseWasPrinted(const Settings& settings) {
  const Resin& resin = settings.resin;
  return resin.learned.printer == settings.printer.name &&
         resin.timed_on == settings.printer.name && resin.timed_at_mw_cm2 > 0 &&
         resin.ec_range.Holds(resin.ec_mj_cm2);
}

bool IrradianceMatters(const Settings& settings) {
  const Printer& printer = settings.printer;
  return !printer.laser() && !DoseWasPrinted(settings) &&
         (settings.resin.timed_on != printer.name ||
          settings.resin.timed_at_mw_cm2 != printer.irradiance_mw_cm2);
}

// The dose's high end over its low one.
double DoseSpread(const Settings& settings) {
  const Printer& printer = settings.printer;
  const FigureRange light =
      Bounded(printer.irradiance_mw_cm2,
              IrradianceMatters(settings) ? printer.irradiance_range : FigureRange());
  const FigureRange ec = Bounded(settings.resin.ec_mj_cm2, settings.resin.ec_range);
  return light.high / light.low * ec.high / ec.low;
}

// The Ec at which the exposure does what one that works does.
double EcOfWorkingExposure(const Settings& exact, double standing) {
  const Printer& printer = exact.printer;
  const double layer_in_dp = exact.process.layer_um / exact.resin.dp_um;
  const double exposure_mj_cm2 = printer.laser()
                                     ? ScanExposureMjCm2(exact)
                                     : printer.irradiance_mw_cm2 * NormalExposureS(exact);
  const double dose = printer.continuous()
                          ? Between(kWorkingSaturation, standing, true) * layer_in_dp
                          : std::max(std::clamp(std::exp(CuredLayers(standing) * layer_in_dp),
                                                kWorkingDoses[0], kWorkingDoses[1]),
                                     std::exp(std::min(10.0, kLeastCuredLayers * layer_in_dp)));
  return exposure_mj_cm2 / dose / exact.resin.critical_multiple;
}

// An exposure that works cures about as deep whatever Dp is. A measured dose does not, and then a
// short Dp is weak too.
Standing WithDp(const Settings& settings, Standing standing) {
  if (!DoseIsGuessed(settings)) At(standing, Figure::kDp) = At(standing, Figure::kDose);
  return standing;
}

}  // namespace

bool IsUncertain(const Settings& settings, Figure figure) {
  const Printer& printer = settings.printer;
  const Resin& resin = settings.resin;
  switch (figure) {
    case Figure::kDose:
      return DoseSpread(settings) > 1;
    case Figure::kDp:
      return resin.dp_range.Holds(resin.dp_um);
    case Figure::kBlur:
      return !printer.laser() && printer.library.spots.empty() &&
             printer.blur_range.Holds(printer.blur_um);
    case Figure::kGamma:
      return !printer.laser() && printer.library.grey_curve.empty() &&
             printer.gamma_range.Holds(printer.gamma);
    case Figure::kRetention:
      break;
  }
  return !printer.continuous() && resin.retention_range.Holds(resin.retention);
}

bool IsExact(const Settings& settings) {
  for (size_t figure = 0; figure < kFigureKeys.size(); ++figure) {
    if (IsUncertain(settings, static_cast<Figure>(figure))) return false;
  }
  return true;
}

bool WasTestedOn(const Settings& settings) {
  const Printer& printer = settings.printer;
  const Learned& learned = settings.resin.learned;
  return learned.exposure_s > 0 && learned.printer == printer.name &&
         printer.process == "layered" &&
         !(IrradianceMatters(settings) &&
           printer.irradiance_range.Holds(printer.irradiance_mw_cm2));
}

bool HasPosterior(const Settings& settings) {
  return !settings.resin.learned.standings.empty() && WasTestedOn(settings);
}

bool DoseIsGuessed(const Settings& settings) {
  return !HasPosterior(settings) &&
         DoseSpread(settings) > 1.001 * kWorkingDoses[1] / kWorkingDoses[0];
}

Settings ExactAt(const Settings& settings, const Standing& standing) {
  if (IsExact(settings)) return settings;
  Standing place = standing;
  Settings exact = settings;
  Printer& printer = exact.printer;
  Resin& resin = exact.resin;
  // Suggestions follow the figures, and the job's exposures must not.
  if (printer.laser()) {
    exact.process.exposure_mj_cm2 = ScanExposureMjCm2(settings);
  } else {
    exact.process.exposure_s = NormalExposureS(settings);
    exact.process.bottom_exposure_s = BottomExposureS(settings);
  }
  Settle(resin.dp_um, resin.dp_range, At(place, Figure::kDp), true);
  Settle(printer.blur_um, printer.blur_range, At(place, Figure::kBlur), true);
  Settle(printer.gamma, printer.gamma_range, At(place, Figure::kGamma), false);
  Settle(resin.retention, resin.retention_range, At(place, Figure::kRetention), false);
  const bool guessed = DoseIsGuessed(settings);
  const double dose = At(place, Figure::kDose);
  Settle(printer.irradiance_mw_cm2, printer.irradiance_range,
         guessed || !IrradianceMatters(settings) ? 0.5 : dose, true);
  if (DoseWasPrinted(settings)) printer.irradiance_mw_cm2 = resin.timed_at_mw_cm2;
  Settle(resin.ec_mj_cm2, resin.ec_range, 1 - dose, true);
  if (guessed) resin.ec_mj_cm2 = EcOfWorkingExposure(exact, dose);
  return exact;
}

Settings ExactAt(const Settings& settings, Strength strength) {
  if (HasPosterior(settings) && strength != Strength::kTypical) {
    constexpr double kTail = 0.05;
    return ExactAt(settings, strength == Strength::kWeakest ? MeanBetween(settings, 0, kTail)
                                                            : MeanBetween(settings, 1 - kTail, 1));
  }
  // Not every figure at its worst at once, which next to no printer is. A wide blur starves a thin
  // feature and fills a gap alike.
  const std::array<Standing, 3> kStandings = {
      {{0.04, 0.5, 0.5, 0.75, 0}, {0.5, 0.5, 0.5, 0.5, 0.5}, {0.95, 0.6, 0.6, 0, 1}}};
  Standing standing = WithDp(settings, kStandings[static_cast<int>(strength)]);
  if (strength == Strength::kWeakest && DoseIsGuessed(settings) && !settings.printer.continuous()) {
    // It has both the least dose and the least depth.
    const double dp_um = CuredLayers(At(standing, Figure::kDose)) * settings.process.layer_um /
                         std::log(kWorkingDoses[0]);
    At(standing, Figure::kDp) =
        StandingIn(Bounded(settings.resin.dp_um, settings.resin.dp_range), dp_um, true);
  }
  return ExactAt(settings, standing);
}

Standing StandingOf(const Settings& settings, const Learned::ByFigure& figures) {
  const Printer& printer = settings.printer;
  const Resin& resin = settings.resin;
  const auto [dose_per_s, dp_um, blur_um, gamma, retention] = figures;
  const double ec_mj_cm2 = printer.irradiance_mw_cm2 / dose_per_s / resin.critical_multiple;
  return {1 - StandingIn(Bounded(resin.ec_mj_cm2, resin.ec_range), ec_mj_cm2, true),
          StandingIn(Bounded(resin.dp_um, resin.dp_range), dp_um, true),
          StandingIn(Bounded(printer.blur_um, printer.blur_range), blur_um, true),
          StandingIn(Bounded(printer.gamma, printer.gamma_range), gamma, false),
          StandingIn(Bounded(resin.retention, resin.retention_range), retention, false)};
}

std::vector<WeightedSettings> PlanningScenarios(const Settings& settings) {
  // A grey is dimmest on the weak one and brightest on the strong one, so that no plan can gain by
  // greys that only suit these three.
  const std::array<std::pair<Standing, double>, 3> kScenarios = {{{{0.04, 0.6, 0.55, 0.7, 0.03}, 1},
                                                                  {{0.6, 0.5, 0.5, 0.45, 0.65}, 1},
                                                                  {{0.7, 0.4, 0.5, 0.08, 1}, 1}}};
  std::vector<WeightedSettings> scenarios;
  scenarios.reserve(kScenarios.size());
  constexpr std::array<std::array<double, 2>, kScenarios.size()> kOfPosterior = {
      {{0, 0.2}, {0.35, 0.65}, {0.7, 1}}};
  for (const auto& [standing, weight] : kScenarios) {
    const auto [from, to] = kOfPosterior[scenarios.size()];
    scenarios.push_back({ExactAt(settings, HasPosterior(settings) ? MeanBetween(settings, from, to)
                                                                  : WithDp(settings, standing)),
                         weight});
  }
  return scenarios;
}

Settings CautiousScenario(const Settings& settings) {
  return ExactAt(settings, WithDp(settings, {0.25, 0.5, 0.5, 0.6, 0.25}));
}

std::vector<Settings> DrawPrinters(const Settings& settings, int count) {
  // A Latin hypercube: each figure has one printer in each slice of its range.
  std::vector<Standing> standings(count);
  SplitMix random(1);
  for (size_t figure = 0; figure < kFigureKeys.size(); ++figure) {
    for (int i = 0; i < count; ++i) {
      const int other = random.Below(i + 1);
      standings[i][figure] = standings[other][figure];
      // A range's ends are not walls, so a few printers stand right on them.
      standings[other][figure] = std::clamp(1.1 * (i + 0.5) / count - 0.05, 0.0, 1.0);
    }
  }
  for (int i = 0; i < count && HasPosterior(settings); ++i) {
    const std::vector<Standing>& all = settings.resin.learned.standings;
    standings[i] = all[(2 * i + 1) * all.size() / (2 * count)];
  }
  std::vector<Settings> printers;
  printers.reserve(count);
  for (const Standing& standing : standings) printers.push_back(ExactAt(settings, standing));
  return printers;
}

}  // namespace vatplan
