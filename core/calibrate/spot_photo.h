#pragma once

#include "core/base/image.h"
#include "core/optics/pixel_library.h"

// Microscope photos, after Zhou and Chen, "Calibrating Large-area Mask Projection
// Stereolithography". Lengths are in the photo's dots, and brightness runs from 0 to 1.

namespace vatplan {

struct PhotographedSpot {
  // Its shift is from the photo's middle.
  SpotShape shape;
  double height = 0;
  // The light falls as exp(-r^(2 exponent)): 1 is a Gaussian, and more has a flatter top.
  double exponent = 1;
  double centre_error = 0;
  // As shares of the width and of the height.
  double width_error = 0;
  double residual = 0;
};

// Throws Error for a spot that is missing, or cut by the photo's edge.
PhotographedSpot MeasureSpot(const Image<float>& photo);
// Throws Error if the photo's brightest place is flat at its full scale.
void RequireUnsaturated(const Image<float>& photo);

// Halir and Flusser's stable form of the direct fit. The points satisfy x' inverse(shape) x = 1.
SpotShape FitEllipse(const Polyline& points);

// The distance between a ruler's marks, at any angle. Throws Error if it shows none.
double RulerPeriod(const Image<float>& photo);

}  // namespace vatplan
