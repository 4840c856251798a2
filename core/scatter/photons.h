#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/execution.h"
#include "core/base/image.h"
#include "core/scatter/slurry.h"

namespace vatplan {

// Where a beam's photons end. The surface reflects none.
struct PhotonTally {
  int64_t photons = 0;
  int64_t absorbed = 0;
  int64_t escaped = 0;
  // Of those absorbed.
  double mean_depth_um = 0;
  double rms_radius_um = 0;
  // Counts by radius (x) and depth (y).
  Image<int64_t> rings;
  double radius_step_um = 0;
  double depth_step_um = 0;
  std::vector<int64_t> depths;
  // Counts by how far along one axis they end from where they entered. The last holds the rest.
  std::vector<int64_t> drifts;
  double drift_step_um = 0;
  // The first few thousand, as x and depth in micrometres.
  std::vector<std::array<float, 2>> cloud;

  double EscapedShare() const {
    return static_cast<double>(escaped) / static_cast<double>(photons);
  }
};

// The result does not depend on the thread count. Fills the current stage of the execution.
PhotonTally TracePhotons(const Slurry& slurry, const SlurryOptics& optics, Execution& execution);

}  // namespace vatplan
