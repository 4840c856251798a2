#pragma once

#include <functional>
#include <vector>

#include "core/base/image.h"
#include "core/optics/spot.h"

namespace vatplan {

// The light that a white pixel gives around its centre. Distances are in pixels.
struct BlendKernel {
  static constexpr double kMostReachPx = 16;

  // No light goes farther along either axis.
  double reach_px = 0;
  // Of the pixel (x, y), at (dx, dy) from its centre.
  std::function<double(int x, int y, double dx, double dy)> light;
  // Whether every pixel's is the same.
  bool uniform = true;
  // For one that changes slowly, and then in place of `light`: the uniform kernel near a pixel.
  std::function<BlendKernel(int x, int y)> near = nullptr;
};

// One pixel's spot, as Zhou and Chen's calibration describes it.
struct EllipticSpot {
  double gain = 1;
  double sigma_x_px = 1;
  double sigma_y_px = 1;
  double angle_deg = 0;  // from the rows' direction towards the columns'
  double shift_x_px = 0;
  double shift_y_px = 0;
};

// Zhou, Chen and Waltz's: a peak of 1, cut at three standard deviations along either axis.
BlendKernel GaussianKernel(double sigma_px);
// A printer's, on which a white field averages 1.
BlendKernel SpotKernel(const Spot& along_x, const Spot& along_y);
// From a picture with the pixel's centre in its middle. Its brightest sample counts as 1.
BlendKernel MeasuredKernel(const Image<float>& picture, double samples_per_px);
// Interpolated between rows of spots that run evenly from corner to corner of the mask.
BlendKernel VaryingKernel(const std::vector<std::vector<EllipticSpot>>& grid, int width_px,
                          int height_px);

}  // namespace vatplan
