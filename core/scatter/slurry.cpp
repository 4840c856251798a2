#include "core/scatter/slurry.h"

#include <array>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/scatter/mie.h"

namespace vatplan {

std::span<const SlurryField> SlurryFields() {
  static constexpr std::array<SlurryField, 11> kFields = {{
      {"wavelength-nm", "Wavelength", "nm", 100, 20000, "In vacuum.", &Slurry::wavelength_nm},
      {"radius-um", "Radius", "µm", 0.001, 200, "The particles' median radius, by number.",
       &Slurry::radius_um},
      {"spread", "Spread", "", 0, 1,
       "The standard deviation of the radius's logarithm. At 0 all are one size.", &Slurry::spread},
      {"n-particle", "Particle index", "", 1, 10, "The particles' refractive index.",
       &Slurry::n_particle},
      {"k-particle", "Particle k", "", 0, 10, "Its imaginary part, for particles that absorb.",
       &Slurry::k_particle},
      {"n-medium", "Resin index", "", 1, 3, "The pure resin's refractive index.",
       &Slurry::n_medium},
      {"solids", "Solids", "", 0, 0.74, "The particles' share of the volume.", &Slurry::solids},
      {"dp-um", "Pure resin's Dp", "µm", 1, 20000, "The penetration depth without particles.",
       &Slurry::dp_um},
      {"beam-um", "Beam radius", "µm", 1, 5000, "Where the beam's intensity falls to 1/e².",
       &Slurry::beam_um},
      {"photons", "Photons", "", 1000, 1e9, "How many to trace.", &Slurry::photons},
      {"seed", "Seed", "", 0, 1e9, "The same seed gives the same result.", &Slurry::seed},
  }};
  return kFields;
}

SlurryOptics OpticsOf(const Slurry& slurry) {
  for (const SlurryField& field : SlurryFields()) {
    const double value = slurry.*field.member;
    if (!(value >= field.least && value <= field.most)) {
      Fail("{} (--{}): {:g} is out of range. Use {:g} to {:g}.", field.label, field.flag, value,
           field.least, field.most);
    }
  }
  constexpr int kAngles = 2049;
  constexpr double kMostDeviations = 4;
  SlurryOptics optics;
  optics.size_parameter =
      2000 * std::numbers::pi * slurry.radius_um * slurry.n_medium / slurry.wavelength_nm;
  // They crowd towards the forward lobe.
  for (int i = 0; i < kAngles; ++i) {
    optics.angles.push_back(std::numbers::pi * std::pow(i / (kAngles - 1.0), 2));
  }
  optics.phase.resize(kAngles);

  // By cross-section, the sizes are log-normal about this multiple of the median.
  const double centre = std::exp(2 * slurry.spread * slurry.spread);
  const double largest = optics.size_parameter * centre * std::exp(kMostDeviations * slurry.spread);
  if (largest > MieSphere::kMostSize) {
    Fail("the largest particles have a size parameter of {:.0f}, and the limit is {:g}.", largest,
         MieSphere::kMostSize);
  }
  const int half_count = slurry.spread > 0 ? 24 : 0;
  double weights = 0;
  double radius_um = 0;
  for (int node = -half_count; node <= half_count; ++node) {
    const double deviations = node == 0 ? 0 : kMostDeviations * node / half_count;
    const double weight = std::exp(-deviations * deviations / 2);
    const double scale = centre * std::exp(deviations * slurry.spread);
    const MieSphere sphere(optics.size_parameter * scale,
                           std::complex(slurry.n_particle, slurry.k_particle) / slurry.n_medium);
    weights += weight;
    radius_um += weight * scale * slurry.radius_um;
    optics.q_sca += weight * sphere.q_sca();
    optics.q_abs += weight * std::max(0.0, sphere.q_ext() - sphere.q_sca());
    optics.g += weight * sphere.q_sca() * sphere.g();
    for (int i = 0; i < kAngles; ++i) {
      optics.phase[i] += weight * sphere.q_sca() * sphere.Phase(std::cos(optics.angles[i]));
    }
  }
  const bool scatters = optics.q_sca > 0;
  for (double& phase : optics.phase) {
    phase = scatters ? phase / optics.q_sca : std::numbers::inv_pi / 4;
  }
  optics.g = scatters ? optics.g / optics.q_sca : 0;
  optics.q_sca /= weights;
  optics.q_abs /= weights;
  const double area_per_um = 0.75 * slurry.solids * weights / radius_um;
  optics.scattering_per_um = area_per_um * optics.q_sca;
  optics.absorption_per_um = area_per_um * optics.q_abs + 1 / slurry.dp_um;
  return optics;
}

}  // namespace vatplan
