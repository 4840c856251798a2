#pragma once

#include "core/blend/band.h"

// The paper's linear programmes. Lights are in the band's units, and a margin is half a gap.

namespace vatplan {

// A mask, and the margin around the threshold that it keeps on all rows that it has not given up.
struct Blended {
  Band::Pixels pixels;
  float threshold;
  float margin;
};

// By row, how far the light lies on the right side of the threshold.
std::vector<float> MarginsOf(const Band& band, const Blended& blended);

// LP1, from `start`. It gives up once it is clear that the margin is under `least_margin`.
Blended WidenMargin(const Band& band, const Blended& start, float least_margin,
                    const BlendOptions& options, float& margin_bound, const Execution& execution);

// The relaxed form: holds start.margin on as many rows as it can.
Blended HoldMargin(const Band& band, const Blended& start, int most_sweeps,
                   const Execution& execution);

// LP2: the greatest total separation that costs no row its margin. Returns `start` if it finds
// nothing better.
Blended Separate(const Band& band, const Blended& start, int most_sweeps,
                 const Execution& execution);

}  // namespace vatplan
