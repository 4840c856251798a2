#include "core/plan/exposure.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/plan/scenarios.h"
#include "core/scan/hatching.h"
#include "core/scan/plain_patterns.h"

namespace vatplan {
namespace {

// The spare light lets edges and the last layer under a face be placed by grey, and covers a dim
// lamp. More would only add cure-through.
constexpr double kSuggestedOverBonding = 1.5;
// Pritchard et al. print at about this multiple of the holding intensity.
constexpr double kSuggestedOverHolding = 6;
constexpr double kSuggestedBottomFactor = 6;
// In multiples of Ec. No resin keeps a shape beyond this.
constexpr double kStrongestDose = 1e5;

double RoundUp(double seconds) {
  const double per_s = seconds < 1 ? 1000 : 100;
  return std::ceil(seconds * per_s - 1e-9) / per_s;
}

double SuggestedExposureS(const Settings& settings) {
  // A thicker layer needs the light to go that much deeper.
  const auto from = [&](double exposure_s, double layer_um) {
    const double factor = std::exp((settings.process.layer_um - layer_um) / settings.resin.dp_um);
    return factor == 1 ? exposure_s : RoundUp(std::min(kLongestExposureS, exposure_s * factor));
  };
  constexpr double kUsualLayerUm = 50;
  const Learned& learned = settings.resin.learned;
  // The figures are surest at the exposure that was tested.
  if (WasTestedOn(settings)) return from(learned.exposure_s, learned.layer_um);
  if (SuggestsUsualExposure(settings))
    return from(settings.printer.usual_exposure_s.value_or(0), kUsualLayerUm);
  return RoundUp((settings.printer.continuous() ? kSuggestedOverHolding : kSuggestedOverBonding) *
                 BondingExposureS(settings));
}

double BondingMjCm2(const Settings& settings) {
  const double layer_in_dp = settings.process.layer_um / settings.resin.dp_um;
  return settings.resin.CriticalMjCm2() *
         (settings.printer.continuous() ? layer_in_dp : std::exp(layer_in_dp));
}

// Between the seconds that a layer takes and the platform's speed in mm/h, either way.
double InvertPace(const Process& process, double pace) { return 3.6 * process.layer_um / pace; }

std::vector<double> Fade(const Process& process, double bottom, double normal, int layer_count) {
  std::vector<double> exposures(layer_count, normal);
  for (int layer = 0; layer < std::min(layer_count, OverexposedLayers(process)); ++layer) {
    const int step = std::max(0, layer + 1 - process.bottom_layers);
    exposures[layer] = bottom - step * (bottom - normal) / (process.transition_layers + 1);
  }
  return exposures;
}

double BeamRadiusUm(const Settings& settings) {
  return std::hypot(settings.printer.beam_um, 2 * settings.resin.scatter_um);
}

// At the lit side.
double WovenLineWidthUm(const Settings& settings) {
  const double dose = WeaveLineDose({settings.printer, settings.resin, settings.process.layer_um},
                                    ScanExposureMjCm2(settings) / settings.resin.CriticalMjCm2());
  return BeamRadiusUm(settings) * std::sqrt(2 * std::log(dose));
}

void CheckScanExposure(const Settings& settings) {
  const double exposure = ScanExposureMjCm2(settings);
  if (exposure < BondingMjCm2(settings) ||
      exposure > kStrongestDose * settings.resin.CriticalMjCm2()) {
    Fail(
        "Exposure (--exposure-mj-cm2): {:g} mJ/cm² is too {}. It takes {:.3g} mJ/cm² to bond a "
        "layer.",
        exposure, exposure < BondingMjCm2(settings) ? "weak" : "strong", BondingMjCm2(settings));
  }
}

void CheckSpeed(const Settings& settings) {
  const double fastest_mm_h = InvertPace(settings.process, BondingExposureS(settings));
  if (SpeedMmH(settings) >= fastest_mm_h) {
    Fail(
        "Speed (--speed-mm-h): at {:.4g} mm/h even full light cures nothing. Stay well under "
        "{:.4g} mm/h; {:.4g} mm/h is suggested.",
        SpeedMmH(settings), fastest_mm_h, fastest_mm_h / kSuggestedOverHolding);
  }
  if (NormalExposureS(settings) > kLongestExposureS) {
    Fail("Speed (--speed-mm-h): at {:.4g} mm/h a layer would take over an hour.",
         SpeedMmH(settings));
  }
}

}  // namespace

bool SuggestsUsualExposure(const Settings& settings) {
  return settings.printer.process == "layered" && settings.printer.usual_exposure_s &&
         DoseIsGuessed(settings);
}

double BondingExposureS(const Settings& settings) {
  return BondingMjCm2(settings) /
         (settings.printer.irradiance_mw_cm2 * settings.printer.library.LeastGain());
}

double NormalExposureS(const Settings& settings) {
  const Process& process = settings.process;
  if (settings.printer.continuous() && process.speed_mm_h) {
    return InvertPace(process, *process.speed_mm_h);
  }
  return process.exposure_s.value_or(SuggestedExposureS(settings));
}

double SpeedMmH(const Settings& settings) {
  return InvertPace(settings.process, NormalExposureS(settings));
}

double ScanExposureMjCm2(const Settings& settings) {
  return settings.process.exposure_mj_cm2.value_or(
      RoundUp(kSuggestedOverBonding * BondingMjCm2(settings)));
}

double HatchUm(const Settings& settings) {
  if (settings.process.hatch_um) return *settings.process.hatch_um;
  const double radius_um = BeamRadiusUm(settings);
  return FindScanPattern(settings.process.pattern).woven
             ? WovenLineWidthUm(settings) + radius_um
             : RippleHatch(radius_um, settings.process.ripple);
}

double BeamOffsetUm(const Settings& settings) {
  const bool woven = FindScanPattern(settings.process.pattern).woven;
  return settings.process.beam_offset_um.value_or(
      (woven ? WovenLineWidthUm(settings) : HatchUm(settings)) / 2);
}

double BottomExposureS(const Settings& settings) {
  return settings.process.bottom_exposure_s.value_or(std::clamp(
      RoundUp(kSuggestedBottomFactor * NormalExposureS(settings)),
      settings.printer.continuous()
          ? 0
          : std::min(kLongestExposureS, settings.printer.usual_bottom_exposure_s.value_or(0)),
      kLongestExposureS));
}

int OverexposedLayers(const Process& process) {
  return process.bottom_layers == 0 ? 0 : process.bottom_layers + process.transition_layers;
}

std::vector<double> ExposureSchedule(const Settings& settings, int layer_count) {
  return Fade(settings.process, BottomExposureS(settings), NormalExposureS(settings), layer_count);
}

std::vector<double> ScanExposureSchedule(const Settings& settings, int layer_count) {
  const double normal = ScanExposureMjCm2(settings);
  return Fade(settings.process, settings.process.bottom_factor * normal, normal, layer_count);
}

void CheckExposures(const Settings& given) {
  // An exposure is refused only if no printer in the ranges could print with it.
  const Settings settings = ExactAt(given, Strength::kStrongest);
  if (DoseIsGuessed(given) && NormalExposureS(given) <= kLongestExposureS) return;
  if (settings.printer.laser()) return CheckScanExposure(settings);
  if (settings.printer.continuous()) CheckSpeed(settings);
  const Process& process = settings.process;
  if (SuggestedExposureS(settings) > kLongestExposureS && !process.exposure_s) {
    Fail(
        "A {:g} µm layer of this resin would need an exposure of over an hour. Use thinner layers, "
        "or check the irradiance, Ec and Dp.",
        process.layer_um);
  }
  const auto check = [&](double exposure_s, std::string_view setting) {
    const double dose =
        settings.printer.irradiance_mw_cm2 * exposure_s / settings.resin.CriticalMjCm2();
    if (exposure_s < BondingExposureS(settings)) {
      Fail(
          "{}: {:g} s is too weak to bond a layer: it cures {:.0f} µm of {:g} µm. Use "
          "at least {:g} s ({:g} s is suggested), or thinner layers.",
          setting, exposure_s, std::max(0.0, std::floor(settings.resin.dp_um * std::log(dose))),
          process.layer_um, RoundUp(BondingExposureS(settings)), SuggestedExposureS(settings));
    }
    if (dose > kStrongestDose) {
      Fail("{}: {:g} s gives {:.3g} times Ec. Check the units; {:g} s is suggested.", setting,
           exposure_s, dose, SuggestedExposureS(settings));
    }
  };
  check(NormalExposureS(settings), "Exposure (--exposure-s)");
  if (process.bottom_layers > 0) {
    check(BottomExposureS(settings), "Bottom exposure (--bottom-exposure-s)");
  }
}

std::vector<std::string> ExposureWarnings(const Settings& settings) {
  // Real jobs give their bottom layers 3.5 to 15 times the normal exposure.
  constexpr double kLeastBottomFactor = 2.5;
  constexpr double kLeastOfUsualBottom = 0.4;
  constexpr double kMostOffUsual = 4;
  std::vector<std::string> warnings;
  const Printer& printer = settings.printer;
  if (printer.process != "layered") return warnings;
  const double normal_s = NormalExposureS(settings);
  const Settings weakest = ExactAt(settings, Strength::kWeakest);
  if (!IsExact(settings) && !DoseIsGuessed(settings) && normal_s < BondingExposureS(weakest)) {
    warnings.push_back(fmt::format(
        "At the weak end of the ranges, {:g} s does not bond a layer. That takes {:g} s.", normal_s,
        RoundUp(BondingExposureS(weakest))));
  }
  const double timed_at = settings.resin.timed_at_mw_cm2;
  if (!IsExact(settings) && timed_at != printer.irradiance_mw_cm2 &&
      weakest.printer.irradiance_mw_cm2 == timed_at) {
    warnings.emplace_back(
        "A test print measured the dose on this printer, so the new irradiance has no effect. If "
        "the light has changed, print the gauge again.");
  }
  const std::string& tested_on = settings.resin.learned.printer;
  if (!settings.resin.learned.standings.empty() && !HasPosterior(settings)) {
    warnings.push_back(
        fmt::format("This resin was calibrated on the printer \"{}\"{}, so this plan is less sure. "
                    "Choose that printer's profile, or print the gauge on this one.",
                    tested_on, tested_on == printer.name ? " with another irradiance" : ""));
  }
  if (SuggestsUsualExposure(settings) &&
      std::abs(std::log(normal_s / SuggestedExposureS(settings))) > std::log(kMostOffUsual)) {
    warnings.push_back(fmt::format(
        "An exposure of {:g} s is far from the {:g} s that is usual for this kind of printer. "
        "The plan takes it that it prints well.",
        normal_s, SuggestedExposureS(settings)));
  }
  const bool has_bottom = settings.process.bottom_layers > 0;
  const double bottom_s = has_bottom ? BottomExposureS(settings) : normal_s;
  const double usual_s = printer.usual_bottom_exposure_s.value_or(0);
  if (bottom_s < kLeastOfUsualBottom * usual_s ||
      (has_bottom && bottom_s < kLeastBottomFactor * normal_s)) {
    warnings.push_back(
        fmt::format("A bottom exposure of {:g} s is unusually weak, and the part may not hold on "
                    "to the platform. {:g} s is usual{}.",
                    bottom_s, std::max(usual_s, RoundUp(kSuggestedBottomFactor * normal_s)),
                    has_bottom ? "" : ", for a few bottom layers"));
  }
  return warnings;
}

}  // namespace vatplan
