#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/geometry/regions.h"
#include "core/masks/mask_editor.h"

namespace vatplan {

// A chain of voxels to light so that its first one is held.
struct BondPath {
  struct Step {
    Voxel voxel;
    uint8_t state;  // of SingleExposure
  };

  std::vector<Step> steps;  // empty if there is no way within the cost
  double cost = 0;          // about the dose that the path adds, summed over its voxels
};

// Finds where light does the least harm: where the mask is bright already, and deep in the design.
class BondPathFinder {
 public:
  // By layer: the design's pixels that a path may use, and the gel maps.
  BondPathFinder(const MaskEditor& editor, std::span<const GreyImage> body,
                 std::span<const GreyImage> gel)
      : editor_(editor), body_(body), gel_(gel) {}

  // The cheapest way, sideways and down, from any pixel of `start` to the platform, to the gel of
  // an earlier layer, or to a pixel of `held` in its own layer.
  BondPath Connect(int layer, std::span<const Regions::Span> start, const GreyImage& held,
                   double most_cost = HUGE_VAL) const;

  // The cheapest single voxel that continues `below`, a region of the layer before, into `layer`.
  BondPath Continue(int layer, std::span<const Regions::Span> below) const;

 private:
  // Of bringing a voxel to each state.
  struct Costs {
    double gel = 0;
    double through = 0;
  };

  Costs CostsAt(const Voxel& voxel) const;

  const MaskEditor& editor_;
  std::span<const GreyImage> body_;
  std::span<const GreyImage> gel_;
};

}  // namespace vatplan
