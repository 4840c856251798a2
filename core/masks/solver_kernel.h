#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/dose/block_spans.h"

// The vectorised steps of the joint solver; docs/methods.md derives them. All light is in doses,
// before the blur: see CureModel.

namespace vatplan {

// The solver's state for one segment of one layer.
struct alignas(64) Segment {
  using Floats = std::array<float, kSegmentPx>;
  using Bytes = std::array<uint8_t, kSegmentPx>;

  Floats light;      // this layer's own
  Floats total;      // with what later layers carry down
  Floats goal;       // the total to aim for; between Measure and Replan, the loss's gradient
  Floats stiffness;  // a bound on the loss's curvature
  std::array<uint32_t, kSegmentPx> target;
  Bytes pinned;          // 1 where the pixel must be white
  Bytes usable;          // 1 where it may be lit
  Bytes depth;           // the blurred target, from 0 outside the design to 255 deep inside
  bool continues_below;  // whether the layer before solves this segment too
};

// A block's part of one layer. Only the strips are solved; other segments are white or black.
struct BlockLayer {
  float black_dose = 0;
  float white_dose = 0;
  float saturated_dose = 0;
  std::vector<Strip> strips;
  std::span<Segment> segments;  // strip after strip
  enum Kind : uint8_t { kBlack, kWhite, kSolved };
  std::array<std::array<Kind, kBlockColumns>, kBlockPx> kinds;
  // Where the totals are kept up to date. With none, that is everywhere.
  std::vector<Strip> followed;
};

struct AxisTaps {
  std::array<Taps, 2> cells;    // at the centre of each cell of a pixel
  std::array<Taps, 2> adjoint;  // their transposes
  Taps centre;                  // at the pixel's centre, without its faint tails
  Taps slope;                   // not used
  int radius = 0;
};

struct SolverKernel {
  int cells_across = 2;
  AxisTaps x;
  AxisTaps y;
  float carry = 0;
  // The fourth roots of the doses that start to cure a layer and that cure it through: their mean
  // and their difference.
  float root_middle = 0;
  float root_width = 0;
};

struct SolverPlanes {
  Plane total;
  // Each pixel's light over the model's. The totals include it.
  Plane gains;
  bool even = false;  // whether all are 1
  // Zero between steps.
  std::array<Plane, 2> gradient;
  Plane curvature;
  // What the layer before hands up.
  Plane handed_up;
  Plane handed_up_stiffness;

  // On an even panel one row serves for all, and stays in the cache.
  const float* GainsAt(int x, int y) const noexcept { return gains.At(x, even ? 0 : y); }
};

// Sets the plane to each pixel's mean target.
void PaintTarget(SampleSpans target, Plane& plane) noexcept;

// Upwards, once. With the layer's mean target in planes.total, sets each pixel's depth and a first
// goal: a total that puts edges about right and fades to the threshold by the nearest face below.
void GuessGoals(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) noexcept;

// Downwards. Gives each pixel the light that brings its total nearest to its goal, and moves
// planes.total from the layer after to this one.
void ApplyGoals(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) noexcept;

// After ApplyGoals. Works out the gradient and stiffness of the layer's loss. `seen` is the
// total, with any blur that the kernel's taps leave out.
void MeasureLoss(const SolverKernel& kernel, const Plane& seen, BlockLayer& layer,
                 SolverPlanes& planes) noexcept;

// Upwards. Sets new goals; what a layer cannot reach with its own light, it asks of the next.
void ReplanGoals(const SolverKernel& kernel, float step_size, BlockLayer& layer,
                 SolverPlanes& planes) noexcept;

// After ApplyGoals. Writes the nearest greys of the layer's strips, in rows `stride` bytes apart.
// The rounding error stays in the totals, so the layer before makes up for it.
void RoundToGreys(const GreyResponse& response, const BlockLayer& layer, SolverPlanes& planes,
                  uint8_t* greys, ptrdiff_t stride) noexcept;

}  // namespace vatplan
