#pragma once

#include <array>

#include "web/views/cut_sampler.h"

namespace vatplan {

// A tooltip with each shown plan's grey, dose and verdict at a place in the sampler's cut.
void DrawReadOut(const CutSampler& sampler, const std::array<double, 2>& place_um);

}  // namespace vatplan
