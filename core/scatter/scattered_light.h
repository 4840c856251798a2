#pragma once

#include <string>

#include "core/optics/resin.h"
#include "core/scatter/photons.h"

// Light in a slurry, after Wu, "Trajectory planning for ceramic vat photopolymerization".

namespace vatplan {

struct ScatteredLight {
  // Wu's I(r,z) = peak exp(-2 r² / width²) exp(-z / depth), beneath the brightest depth.
  struct GaussianFit {
    double peak = 0;
    double width_um = 0;
    double depth_um = 0;
    // The root mean square error over the volume, as a share of the light's.
    double residual = 0;
  };

  // What planning uses, whatever the beam: a wide field's gain exp(-z / depth), and how light
  // drifts sideways, as a Gaussian core and a halo.
  struct Kernel {
    double gain = 1;
    double depth_um = 0;
    double core_um = 0;
    double halo_um = 0;
    double halo_share = 0;
    // The largest error in the light across a straight edge, as a share of the field's.
    double residual = 0;
  };

  Slurry slurry;
  SlurryOptics optics;
  PhotonTally tally;
  // I(r,z) over the incident beam's peak, in the middle of each of the tally's rings.
  Image<float> intensity;
  GaussianFit gaussian;
  Kernel kernel;

  // The same without the particles.
  double ClearIntensity(double radius_um, double depth_um) const;
};

// Throws Error for a slurry beyond the limits. Fills the current stage of the execution.
ScatteredLight ScatterLight(const Slurry& slurry, Execution& execution);

// The resin that has this one's Ec, once filled. Throws Error if it scatters already.
Resin Filled(Resin resin, const ScatteredLight& light);

// Labels and values, for people.
std::vector<std::array<std::string, 2>> DescribeLight(const ScatteredLight& light);
// Where the model is doubtful.
std::vector<std::string> ScatterNotes(const Slurry& slurry);

// Columns of radius_um, depth_um and intensity.
std::string IntensityCsv(const ScatteredLight& light);

}  // namespace vatplan
