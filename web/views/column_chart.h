#pragma once

#include <array>

#include "core/base/image.h"
#include "core/masks/column_profile.h"
#include "web/state/comparison.h"

namespace vatplan {

constexpr Rgb kAllowedColour = {38, 74, 62};

// Some layers of one column in both plans, with height running to the right.
struct ColumnChart {
  int first_layer = 0;
  int layers = 0;
  float top_dose = 0;
  std::array<ColumnProfile, 2> profiles;
  // The allowed region, and each layer's contribution stacked over it.
  std::array<Image<Rgb>, 2> pictures;
};

// `place` is the pixel's column and row, and a layer to keep in view.
ColumnChart ChartColumn(const Comparison& comparison, const std::array<int, 3>& place);

// A layer's light has this colour wherever it falls.
Rgb LayerColour(int layer);

}  // namespace vatplan
