#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace vatplan {

// Particles in a resin, under a Gaussian beam. The defaults are Wu's alumina slurry.
struct Slurry {
  double wavelength_nm = 405;
  double radius_um = 2.5;
  double spread = 0;
  double n_particle = 1.75;
  double k_particle = 0;
  double n_medium = 1.45;
  double solids = 0.5;
  double dp_um = 119;
  double beam_um = 50;
  double photons = 400'000;
  double seed = 1;

  bool operator==(const Slurry&) const = default;
};

// The one declaration of each of those, for its flag, its check and its widget.
struct SlurryField {
  std::string_view flag;
  std::string_view label;
  std::string_view unit;
  double least;
  double most;
  std::string_view help;
  double Slurry::*member;
};

std::span<const SlurryField> SlurryFields();

// What the particles do to a photon, if each scatters as it would alone.
struct SlurryOptics {
  // Of the median particle.
  double size_parameter = 0;
  // Means over the particles' cross-sections.
  double q_sca = 0;
  double q_abs = 0;
  double g = 0;
  double scattering_per_um = 0;
  // By the resin and the particles.
  double absorption_per_um = 0;
  // The phase function per steradian, at angles that rise from 0 to pi.
  std::vector<double> angles;
  std::vector<double> phase;
};

// Throws Error for a value out of range.
SlurryOptics OpticsOf(const Slurry& slurry);

}  // namespace vatplan
