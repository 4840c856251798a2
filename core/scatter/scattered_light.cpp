#include "core/scatter/scattered_light.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/base/least_squares.h"

namespace vatplan {
namespace {

Image<float> IntensityOf(const ScatteredLight& light) {
  const PhotonTally& tally = light.tally;
  const double photons_per_um2 = 2 * static_cast<double>(tally.photons) /
                                 (std::numbers::pi * std::pow(light.slurry.beam_um, 2));
  Image<float> intensity(tally.rings.width, tally.rings.height);
  for (int y = 0; y < intensity.height; ++y) {
    for (int x = 0; x < intensity.width; ++x) {
      const double volume_um3 =
          std::numbers::pi * (2 * x + 1) * std::pow(tally.radius_step_um, 2) * tally.depth_step_um;
      intensity.at(x, y) =
          static_cast<float>(static_cast<double>(tally.rings.at(x, y)) / volume_um3 /
                             light.optics.absorption_per_um / photons_per_um2);
    }
  }
  return intensity;
}

ScatteredLight::GaussianFit FitGaussian(const ScatteredLight& light, int first_row) {
  const PhotonTally& tally = light.tally;
  const auto errors = [&](std::span<const double> logs) {
    std::vector<double> all;
    for (int y = first_row; y < light.intensity.height; ++y) {
      for (int x = 0; x < light.intensity.width; ++x) {
        const double radius = (x + 0.5) * tally.radius_step_um / std::exp(logs[1]);
        const double depth = (y + 0.5) * tally.depth_step_um / std::exp(logs[2]);
        all.push_back(std::sqrt(x + 0.5) *
                      (std::exp(logs[0] - 2 * radius * radius - depth) - light.intensity.at(x, y)));
      }
    }
    return all;
  };
  const double width_um = std::numbers::sqrt2 * tally.rms_radius_um;
  const CurveFit fit = FitCurve(errors, {2 * std::log(light.slurry.beam_um / width_um),
                                         std::log(width_um), std::log(tally.mean_depth_um)});
  const CurveFit dark = {{}, errors(std::array{-1e9, 0.0, 0.0}), {}};
  return {std::exp(fit.parameters[0]), std::exp(fit.parameters[1]), std::exp(fit.parameters[2]),
          std::sqrt(fit.SumOfSquares() / dark.SumOfSquares())};
}

// In logarithms, because the cured depth follows those.
void FitDepth(const ScatteredLight& light, int first_row, ScatteredLight::Kernel& kernel) {
  const PhotonTally& tally = light.tally;
  const double incident =
      static_cast<double>(tally.photons) * light.optics.absorption_per_um * tally.depth_step_um;
  const CurveFit fit = FitCurve(
      [&](std::span<const double> logs) {
        std::vector<double> errors;
        for (int y = first_row; y < static_cast<int>(tally.depths.size()); ++y) {
          const auto count = static_cast<double>(tally.depths[y]);
          const double depth = (y + 0.5) * tally.depth_step_um / std::exp(logs[1]);
          if (count > 0) {
            errors.push_back(std::sqrt(count) * (logs[0] - depth - std::log(count / incident)));
          }
        }
        return errors;
      },
      {0, std::log(tally.mean_depth_um)});
  kernel.gain = std::exp(fit.parameters[0]);
  kernel.depth_um = std::exp(fit.parameters[1]);
}

void FitDrift(const PhotonTally& tally, ScatteredLight::Kernel& kernel) {
  if (tally.drifts[0] == tally.absorbed) return;
  const auto logistic = [](double x) { return 1 / (1 + std::exp(-x)); };
  const CurveFit fit = FitCurve(
      [&](std::span<const double> values) {
        std::vector<double> errors;
        double within = 0;
        for (size_t i = 0; i + 1 < tally.drifts.size(); ++i) {
          within += static_cast<double>(tally.drifts[i]) / static_cast<double>(tally.absorbed);
          const double reach = static_cast<double>(i + 1) / std::numbers::sqrt2;
          errors.push_back((std::lerp(std::erf(reach / std::exp(values[0])),
                                      std::erf(reach / std::exp(values[1])), logistic(values[2])) -
                            within) /
                           2);
        }
        return errors;
      },
      {1.5, 3, 0});
  const bool in_order = fit.parameters[0] < fit.parameters[1];
  kernel.core_um = tally.drift_step_um * std::exp(fit.parameters[in_order ? 0 : 1]);
  kernel.halo_um = tally.drift_step_um * std::exp(fit.parameters[in_order ? 1 : 0]);
  kernel.halo_share = logistic(in_order ? fit.parameters[2] : -fit.parameters[2]);
  for (const double error : fit.residuals)
    kernel.residual = std::max(kernel.residual, std::abs(error));
}

double FourDigits(double value) { return std::stod(fmt::format("{:.4g}", value)); }

}  // namespace

double ScatteredLight::ClearIntensity(double radius_um, double depth_um) const {
  return std::exp(-2 * std::pow(radius_um / slurry.beam_um, 2) - depth_um / slurry.dp_um);
}

ScatteredLight ScatterLight(const Slurry& slurry, Execution& execution) {
  ScatteredLight light = {slurry, OpticsOf(slurry), {}, {}, {}, {}};
  light.tally = TracePhotons(slurry, light.optics, execution);
  light.intensity = IntensityOf(light);
  const std::vector<int64_t>& depths = light.tally.depths;
  const auto brightest =
      static_cast<int>(std::max_element(depths.begin(), depths.end()) - depths.begin());
  light.gaussian = FitGaussian(light, brightest);
  FitDepth(light, brightest, light.kernel);
  FitDrift(light.tally, light.kernel);
  return light;
}

Resin Filled(Resin resin, const ScatteredLight& light) {
  if (resin.scatter_um > 0 || resin.halo_share > 0) {
    Fail("the resin {} scatters already. Start from the one without particles.", resin.name);
  }
  const Slurry& slurry = light.slurry;
  resin.source = fmt::format(
      "Simulated, not measured: {} with a Dp of {:g} um and {:g}% particles of radius {:g} um and "
      "index {:g} in {:g}, at {:g} nm.",
      resin.name, slurry.dp_um, 100 * slurry.solids, slurry.radius_um, slurry.n_particle,
      slurry.n_medium, slurry.wavelength_nm);
  resin.name += "-filled";
  // The particles leave each figure as well known as it was.
  const auto change = [](double& figure, FigureRange& range, double changed) {
    const double factor = changed / figure;
    range = range.Holds(figure) ? FigureRange{FourDigits(range.low * factor), FourDigits(changed),
                                              FourDigits(range.high * factor)}
                                : FigureRange();
    figure = FourDigits(changed);
  };
  change(resin.ec_mj_cm2, resin.ec_range, resin.ec_mj_cm2 / light.kernel.gain);
  change(resin.dp_um, resin.dp_range, light.kernel.depth_um);
  resin.scatter_um = FourDigits(light.kernel.core_um);
  resin.halo_um = FourDigits(light.kernel.halo_um);
  resin.halo_share = FourDigits(light.kernel.halo_share);
  return resin;
}

std::vector<std::array<std::string, 2>> DescribeLight(const ScatteredLight& light) {
  const auto um = [](double length) { return fmt::format("{:.3g} µm", length); };
  const auto percent = [](double share) { return fmt::format("{:.1f}%", 100 * share); };
  const auto& [slurry, optics, tally, intensity, gaussian, kernel] = light;
  return {{"Qsca, and g", fmt::format("{:.4f}, {:.4f}", optics.q_sca, optics.g)},
          {"Mean free path",
           optics.scattering_per_um > 0 ? um(1 / optics.scattering_per_um) : "unlimited"},
          {"Escaped", percent(tally.EscapedShare())},
          {"Mean depth", um(tally.mean_depth_um)},
          {"RMS radius", um(tally.rms_radius_um)},
          {"Gaussian width", um(gaussian.width_um)},
          {"Gaussian depth", um(gaussian.depth_um)},
          {"Gaussian residual", percent(gaussian.residual)},
          {"Kernel depth", um(kernel.depth_um)},
          {"Kernel gain", fmt::format("{:.3g}", kernel.gain)},
          {"Kernel core", um(kernel.core_um)},
          {"Kernel halo", percent(kernel.halo_share) + " at " + um(kernel.halo_um)},
          {"Kernel residual", percent(kernel.residual)}};
}

std::vector<std::string> ScatterNotes(const Slurry& slurry) {
  if (slurry.solids < 0.1) return {};
  return {
      "Particles this close do not scatter independently, as the model has them do. A measured "
      "working curve's Dp and Ec are better."};
}

std::string IntensityCsv(const ScatteredLight& light) {
  std::string text = "radius_um,depth_um,intensity\n";
  for (int y = 0; y < light.intensity.height; ++y) {
    for (int x = 0; x < light.intensity.width; ++x) {
      text += fmt::format("{:.5g},{:.5g},{:.5g}\n", (x + 0.5) * light.tally.radius_step_um,
                          (y + 0.5) * light.tally.depth_step_um, light.intensity.at(x, y));
    }
  }
  return text;
}

}  // namespace vatplan
