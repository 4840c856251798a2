#pragma once

#include <vector>

#include "core/dose/cure_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

// One pixel's column through a job, by layer, in the totals of CureModel.
struct ColumnProfile {
  std::vector<uint8_t> solid;
  std::vector<uint8_t> greys;
  // What each layer's own light adds at the pixel's centre, its neighbours' blur included.
  std::vector<float> own;
  std::vector<float> totals;
  // The totals with which every face of this column would be where it is designed.
  std::vector<float> least;
  std::vector<float> most;
};

// `layers` may be more than the job has.
ColumnProfile ProfileColumn(const CureModel& model, const MaskStack& stack, const Solid& design,
                            int x, int y, int layers);

}  // namespace vatplan
