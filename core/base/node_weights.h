#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace vatplan {

// Lagrange's weights for up to `most` neighbouring nodes of an even grid. `place` counts nodes from
// the first.
struct NodeWeights {
  NodeWeights(double place, int nodes, int most = 4) noexcept : count(std::min(nodes, most)) {
    first = static_cast<int>(
        std::clamp(std::floor(place) - (count > 2 ? 1 : 0), 0.0, 1.0 * (nodes - count)));
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) {
        if (j != i) weights[i] *= (place - first - j) / (i - j);
      }
    }
  }

  int count;
  int first;
  std::array<double, 4> weights = {1, 1, 1, 1};
};

}  // namespace vatplan
