#pragma once

#include <vector>

namespace vatplan {

// What the pixels near a point give to it: weights[i] belongs to the pixel `first + i` places from
// the one that holds the point.
struct Taps {
  int first = 0;
  std::vector<float> weights;

  int count() const { return static_cast<int>(weights.size()); }
  int Radius() const;
  double Sum() const;
  // The taps of the transposed filter.
  Taps Reversed() const;
};

// One pixel's light along one axis: a box `fill` pixels wide, blurred by a Gaussian and scaled so
// that a white field averages one. The two axes multiply.
struct Spot {
  double sigma_px = 0.5;
  double fill = 1;
  // In a resin that scatters, a share of the light gets this blur instead.
  double halo_px = 0;
  double halo_share = 0;

  double WidestPx() const { return halo_share > 0 && halo_px > sigma_px ? halo_px : sigma_px; }
  double Share(double distance_px) const;
  // For a point `offset_px` (0 to 1) into its pixel. Weights under `least` are left out.
  Taps TapsAt(double offset_px, double least) const;
  // The change in light from one side of a pixel to the other.
  Taps SlopeTaps(double least) const;
};

// A spot that may lean. Its light is a blur along one of the pixels' diagonals, and then one along
// each axis; together they have its covariance.
struct LeaningSpot {
  LeaningSpot(const Spot& along_x, const Spot& along_y, double covariance_px2 = 0);

  bool leans() const { return diagonal.count() > 1; }
  // Of the pixel at (dx, dy) from its centre.
  double Share(double dx, double dy) const;

  // Tap i lies (i, slope * i) pixels away.
  Taps diagonal = {0, {1}};
  int slope = 1;
  Spot x;
  Spot y;
  // All of its blur along each axis.
  Spot whole_x;
  Spot whole_y;
};

}  // namespace vatplan
