#pragma once

#include <span>
#include <vector>

#include "core/base/run_image.h"
#include "core/geometry/mesh.h"
#include "core/geometry/section.h"

// The smooth solid that anti-aliased masks were sliced from. Each mask is taken to hold the share
// of each pixel that is solid halfway through its layer.

namespace vatplan {

// Sections through one layer, in pixels. Each rise is a share of a layer above its middle. Only the
// edges near the window come back.
std::vector<Section> SliceMasks(std::span<const GreyImage> masks, int layer,
                                std::span<const double> rises, const Box& window);

// Around all the pixels that are not black.
Box LitBox(std::span<const GreyImage> masks);
// Of a box at height zero, after the transform.
Bounds BoundsOfImage(const Box& box, const Affine& transform);

// `voxel` holds the sizes of a pixel and of a layer.
double MaskSurfaceArea(std::span<const GreyImage> masks, const std::array<double, 3>& voxel);

}  // namespace vatplan
