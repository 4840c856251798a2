#pragma once

#include <string>

#include "core/optics/figure_range.h"
#include "core/optics/learned.h"

namespace vatplan {

// Jacobs's working curve: an exposure E cures to the depth dp * ln(E / ec).
struct Resin {
  std::string name;
  std::string source;  // where the figures come from
  double ec_mj_cm2 = 5;
  double dp_um = 170;
  // The share of its dose that liquid keeps through a lift.
  double retention = 1;
  // How many times the dose that just gels it a part needs, to be solid.
  double critical_multiple = 1;
  // Particles blur the light by a Gaussian of this standard deviation, and a share of it by a
  // wider.
  double scatter_um = 0;
  double halo_um = 0;
  double halo_share = 0;

  FigureRange ec_range = {};
  FigureRange dp_range = {};
  FigureRange retention_range = {};
  // If Ec comes from times on a printer whose irradiance was a guess: that printer and that guess.
  // The guess then cancels out of the dose.
  std::string timed_on = {};
  double timed_at_mw_cm2 = 0;
  // How much smaller than it was printed a finished part is, along the plate's X, Y and Z.
  std::array<double, 3> shrinkage_percent = {};
  Learned learned = {};

  double CriticalMjCm2() const { return critical_multiple * ec_mj_cm2; }
  bool operator==(const Resin&) const = default;
};

}  // namespace vatplan
