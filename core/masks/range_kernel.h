#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/dose/layer_law.h"
#include "core/masks/solver_kernel.h"

// The vectorised steps of the solver for any law and for several printers; docs/methods.md derives
// them. A pixel's unknown is its level: its light, from 0 to 1, on the most linear of the printers.

namespace vatplan {

constexpr int kMostRangeExposures = 48;

struct alignas(64) RangeSegment {
  Segment::Floats level;  // with its momentum
  Segment::Floats last_level;
  std::array<uint32_t, kSegmentPx> target;
  Segment::Bytes pinned;
  Segment::Bytes usable;
  Segment::Bytes counted;  // 1 where an error counts
  // 1 just over a face beneath, where the pixel may be no darker than the one under it. A bright
  // skin with dark layers on it would score better, but a weak printer would leave them liquid.
  Segment::Bytes rises;
};

// A block's part of one layer. Only the strips have levels; other segments are white or black.
struct RangeLayer {
  static constexpr uint16_t kBlackPage = 0;
  static constexpr uint16_t kWhitePage = 1;
  // The strips' segments follow, in their order.
  static constexpr uint16_t kFirstPage = 2;

  const RangeSegment* Find(int column, int y) const noexcept {
    return page_of[y][column] < kFirstPage ? nullptr : &segments[page_of[y][column] - kFirstPage];
  }

  float exposure_s = 0;
  bool scored = true;
  bool free = true;
  std::vector<Strip> strips;
  std::span<RangeSegment> segments;
  std::array<std::array<uint16_t, kBlockColumns>, kBlockPx> page_of;
};

struct RangePrinter {
  SolverKernel kernel;
  LayerLaw law;
  // The doses of a second.
  float black = 0;
  float white = 0;
  float weight = 1;
  // Its light, by the terms of the level to its fourth power.
  std::array<float, 4> light_terms = {1, 0, 0, 0};
  // How much that curve stiffens a pixel at an edge.
  float bend = 1;
  // How many exposures count for a layer. The last stands for this many times its light.
  int exposures = 1;
  float tail = 1;
};

struct RangeStep {
  float size = 0;
  float momentum = 0;
  // About how much of a cell's light comes from pixels that are neither black nor white.
  float free_share = 1;
  // How much more an undercured cell counts than an overcured one.
  float undercure_weight = 1;
};

// Working memory.
struct RangePlanes {
  // By printer.
  std::vector<Plane> lights;
  // The page of each segment that the lights have, where that is a fixed one.
  std::array<std::array<uint16_t, kBlockColumns>, kBlockPx> painted = {};
  Plane gains;
  bool even = true;
  Plane roots;
  // Zero between steps.
  std::array<Plane, 2> gradient;
  // For the few layers in hand, a page a segment: its curvature, and then for each printer and cell
  // its blurred light and its gradient.
  std::vector<SegmentFloats> pages;
  // By segment of one layer.
  SegmentFloats scratch;
  std::vector<float*> later_pages;
};

// Sets the first levels, from the platform up: the design, but dark for so many layers over a face
// beneath. Of the pixels that come marked as rising, it pins those over `most_dark_layers`.
void GuessLevels(std::span<RangeLayer> layers, float dark_layers, int most_dark_layers,
                 RangePlanes& planes) noexcept;

// One sweep upwards, which moves each free level by a step against the loss's gradient.
void StepLevels(std::span<const RangePrinter> printers, const RangeStep& step,
                std::span<RangeLayer> layers, RangePlanes& planes) noexcept;

}  // namespace vatplan
