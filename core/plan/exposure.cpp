#include "core/plan/exposure.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"

namespace vatplan {
namespace {

// The spare light lets edges and the last layer under a face be placed by grey, and covers a dim
// lamp. More would only add cure-through.
constexpr double kSuggestedOverBonding = 1.5;
constexpr double kSuggestedBottomFactor = 6;
// In multiples of Ec. No resin keeps a shape beyond this.
constexpr double kStrongestDose = 1e5;

double RoundUp(double seconds) {
  const double per_s = seconds < 1 ? 1000 : 100;
  return std::ceil(seconds * per_s - 1e-9) / per_s;
}

double SuggestedExposureS(const Settings& settings) {
  return RoundUp(kSuggestedOverBonding * BondingExposureS(settings));
}

}  // namespace

double BondingExposureS(const Settings& settings) {
  return settings.resin.ec_mj_cm2 * std::exp(settings.process.layer_um / settings.resin.dp_um) /
         settings.printer.irradiance_mw_cm2;
}

double NormalExposureS(const Settings& settings) {
  return settings.process.exposure_s.value_or(SuggestedExposureS(settings));
}

double BottomExposureS(const Settings& settings) {
  return settings.process.bottom_exposure_s.value_or(
      std::min(kLongestExposureS, RoundUp(kSuggestedBottomFactor * NormalExposureS(settings))));
}

int OverexposedLayers(const Process& process) {
  return process.bottom_layers == 0 ? 0 : process.bottom_layers + process.transition_layers;
}

std::vector<double> ExposureSchedule(const Settings& settings, int layer_count) {
  const Process& process = settings.process;
  const double normal_s = NormalExposureS(settings);
  const double bottom_s = BottomExposureS(settings);
  std::vector<double> exposures_s(layer_count, normal_s);
  for (int layer = 0; layer < std::min(layer_count, OverexposedLayers(process)); ++layer) {
    const int step = std::max(0, layer + 1 - process.bottom_layers);
    exposures_s[layer] = bottom_s - step * (bottom_s - normal_s) / (process.transition_layers + 1);
  }
  return exposures_s;
}

void CheckExposures(const Settings& settings) {
  const Process& process = settings.process;
  if (SuggestedExposureS(settings) > kLongestExposureS && !process.exposure_s) {
    Fail(
        "A {:g} µm layer of this resin would need an exposure of over an hour. Use thinner layers, "
        "or check the irradiance, Ec and Dp.",
        process.layer_um);
  }
  const auto check = [&](double exposure_s, std::string_view setting) {
    const double dose = settings.printer.irradiance_mw_cm2 * exposure_s / settings.resin.ec_mj_cm2;
    if (exposure_s < BondingExposureS(settings)) {
      Fail(
          "{}: {:g} s is too weak to bond a layer: it cures {:.0f} µm of {:g} µm. Use "
          "at "
          "least {:g} s ({:g} s is suggested), or thinner layers.",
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

}  // namespace vatplan
