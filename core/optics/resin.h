#pragma once

#include <string>

namespace vatplan {

// Jacobs's working curve: an exposure E cures to the depth dp * ln(E / ec).
struct Resin {
  std::string name;
  std::string source;  // where the figures come from
  double ec_mj_cm2 = 5;
  double dp_um = 170;
  // The share of a later layer's light that counts towards the layer before it.
  double retention = 1;
  // How many times the dose that just gels it a part needs, to be solid.
  double critical_multiple = 1;
  // Particles blur the light by a Gaussian of this standard deviation, and a share of it by a
  // wider.
  double scatter_um = 0;
  double halo_um = 0;
  double halo_share = 0;

  double CriticalMjCm2() const { return critical_multiple * ec_mj_cm2; }
  bool operator==(const Resin&) const = default;
};

}  // namespace vatplan
