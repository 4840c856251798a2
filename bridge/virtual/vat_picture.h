#pragma once

#include <array>
#include <cstdint>

#include "core/base/image.h"
#include "core/geometry/mesh.h"
#include "core/geometry/section.h"

namespace vatplan {

// The cured resin seen from above at a slant, standing on its platform, built up level by level.
class VatPicture {
 public:
  VatPicture() = default;
  // The axes are in pixels.
  VatPicture(const Affine& plate_from_print, const SampleAxis& columns, const SampleAxis& rows,
             double height_um, double level_um);

  // Draws the samples whose dose is 1 or more.
  void Add(const Image<float>& dose, double height_um);
  // Black where there is nothing.
  Image<uint8_t> Shaded() const;

 private:
  // From a sample's column, row and height in micrometres to the picture's column, row and
  // nearness to the eye.
  Affine view_;
  int rows_in_level_ = 1;
  Image<float> nearness_;
};

}  // namespace vatplan
