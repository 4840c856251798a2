#include "core/masks/solver_kernel.h"

#include <cmath>

#include "core/masks/cure_target.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/masks/solver_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/masks/solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

// Limits the relative step of pixels that no cell holds in place.
constexpr float kDamping = 6.0f;
// Draws pixels inside the design towards white and those outside towards black, which gives steep
// edges, a strong interior, and dark layers followed by bright ones.
constexpr float kContrastReward = 0.03f;
// The blurred targets between which the first guess rises from the threshold to saturation.
constexpr float kEdgeDepth = 0.5f;
constexpr float kInteriorDepth = 0.98f;
// A layer that misses its goal by this dose counts as wholly out of light, or of darkness.
constexpr float kBlockedDose = 0.01f;
// Less light than this is left to brighter pixels to give, which keeps dark areas black.
constexpr float kFaintestLight = 0.02f;
// Light this close to white is not worth a grey pixel in the file.
constexpr float kSnapToWhite = 0.98f;
constexpr ptrdiff_t kFetchAhead = 12;

HWY_INLINE Floats QuarterTarget(const Segment& segment, int lane, int quarter) noexcept {
  return LowBytes(hn::ShiftRightSame(hn::LoadU(WordTag(), &segment.target[lane]), 8 * quarter));
}

HWY_INLINE Floats AllowedLight(Floats wished, Floats white, const Segment& segment,
                               int lane) noexcept {
  return Limit(hn::IfThenElseZero(wished > Splat(kFaintestLight), wished),
               white * GetBytes(&segment.pinned[lane]), white * GetBytes(&segment.usable[lane]));
}

// A block's segments outgrow the second-level cache. This asks for one that is needed soon.
HWY_INLINE void Fetch(const Segment* segment, ptrdiff_t segments_on) noexcept {
  for (size_t line = 0; line < sizeof(Segment); line += 64) {
    const uintptr_t address =
        reinterpret_cast<uintptr_t>(segment) + segments_on * sizeof(Segment) + line;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside the segments.
    __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
  }
}

void PaintShares(SampleSpans target, Plane& plane) {
  PaintPlane(
      target, [](uint32_t quarters) noexcept { return MeanShare(quarters); }, plane);
}

void Guess(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) {
  StripBuffer across;
  StripBuffer depths;
  const float gain = static_cast<float>(kernel.x.centre.Sum() * kernel.y.centre.Sum());
  const Floats growth = Splat(1 / std::max(kernel.carry, 1 / kNoLimit));
  const Floats zero = Splat(0);
  const Floats one = Splat(1);
  Segment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    FilterAcross(planes.total, strip, kernel.y.radius, kernel.x.centre, across);
    FilterDown(across, strip.rows, kernel.y.centre, depths.From(0));
    for (int row = 0; row < strip.rows; ++row, ++segment) {
      float* limits = planes.handed_up.At(strip.x(), strip.first_row + row);
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats saturated = Splat(layer.saturated_dose) *
                                 Get(planes.GainsAt(strip.x() + lane, strip.first_row + row));
        const Floats depth = hn::Min(Get(depths.Row(row) + lane) * Splat(1 / gain), one);
        const Floats inward = Limit(
            (depth - Splat(kEdgeDepth)) * Splat(1 / (kInteriorDepth - kEdgeDepth)), zero, one);
        Floats limit = hn::IfThenElse(inward >= one, Splat(kNoLimit),
                                      one + (saturated - one) * inward * inward * inward);
        if (segment->continues_below) limit = hn::Min(limit, Get(limits + lane) * growth);
        Put(limit, limits + lane);
        Put(hn::Min(limit, saturated) * hn::Min(one, depth + depth), &segment->goal[lane]);
        const hn::Rebind<uint8_t, FloatTag> bytes;
        hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(depth * Splat(255))), bytes,
                   &segment->depth[lane]);
      }
    }
  }
}

void Apply(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) {
  const Floats carry = Splat(kernel.carry);
  const Floats white = Splat(layer.white_dose);
  const float black = kTraceDose + layer.black_dose;
  const std::array<float, 3> fixed_light = {black, layer.black_dose + layer.white_dose, black};
  const bool even = planes.even;
  const auto fade = [&](const Strip strip) noexcept {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y) {
      float* totals = planes.total.At(strip.x(), y);
      const float* gains = planes.gains.At(strip.x(), y);
      const Floats light = Splat(fixed_light[layer.kinds[y][strip.column]]);
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        Put(Get(totals + lane) * carry + (even ? light : light * Get(gains + lane)), totals + lane);
      }
    }
  };
  for (const Strip strip : layer.followed) fade(strip);
  for (int column = 0; column < kBlockColumns && layer.followed.empty(); ++column)
    fade({column, 0, kBlockPx});
  Segment* segment = layer.segments.data();
  for (const Strip strip : layer.strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      Fetch(segment, kFetchAhead);
      float* totals = planes.total.At(strip.x(), y);
      const float* gains = planes.GainsAt(strip.x(), y);
      HWY_UNROLL(4)
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats carried = Get(totals + lane);
        const Floats light = AllowedLight(Get(&segment->goal[lane]) - carried,
                                          white * Get(gains + lane), *segment, lane);
        const Floats total = carried + light;
        Put(light, &segment->light[lane]);
        Put(total, &segment->total[lane]);
        Put(total, totals + lane);
      }
    }
  }
}

// Near an edge the fourth root of the dose is close to linear in position. So its distance from the
// threshold, over its change across a cell, is a signed distance in cells, and gives the share of
// the cell that cures without sampling any finer.
class CellLoss {
 public:
  // The slopes are the root's change across a cell.
  HWY_INLINE CellLoss(const SolverKernel& kernel, Floats slope_x, Floats slope_y) noexcept
      : middle_(Splat(kernel.root_middle)),
        per_root_(InverseRoot(Splat(kernel.root_width * kernel.root_width) + slope_x * slope_x +
                              slope_y * slope_y)) {}

  // `target` runs from 0 to 255. Returns the gradient and adds to the curvature.
  HWY_INLINE Floats Measure(Floats root, Floats target, Floats& curvature) const noexcept {
    const Floats zero = Splat(0);
    const Floats excess = (root - middle_) * per_root_ + (Splat(0.5f) - target * Splat(1.0f / 255));
    // A cell that should be empty cannot get too little, nor a full one too much.
    const Floats error = Limit(excess, hn::IfThenElseZero(target > zero, Splat(-kNoLimit)),
                               hn::IfThenElseZero(target < Splat(255), Splat(kNoLimit)));
    const Floats weight = per_root_ * RoughInverse(hn::Max(hn::Abs(error), Splat(kQuadraticError)));
    const Floats held = hn::Max(zero, Splat(1) - hn::Abs(excess - error) * Splat(1 / kSlackRange));
    curvature = curvature + weight * held * per_root_ *
                                RoughInverse((root + middle_) * (root * root + middle_ * middle_));
    return weight * error;
  }

 private:
  Floats middle_;
  Floats per_root_;
};

// Finds pixels whose quarters are all so far on the right side of the threshold that the loss and
// its curvature are zero. That holds once the root is further from the middle than its width and
// its slopes together, and the slopes are at most the spread of the roots.
class SettledTest {
 public:
  SettledTest(const SolverKernel& kernel, float saturated_dose) noexcept
      : most_dose_(1.05f * saturated_dose) {
    static_assert(kSlackRange == 0.5f);
    // Covers the error of the quick roots.
    constexpr float kMargin = 1.02f;
    const auto fourth_power = [](float x) noexcept { return x * x * (x * x); };
    const float middle = kernel.root_middle;
    const float width_squared = kernel.root_width * kernel.root_width;
    const float room = std::sqrt(std::sqrt(most_dose_)) - middle;
    dark_dose_ = fourth_power(std::max(0.0f, (middle - width_squared / middle) / 2) / kMargin);
    bright_dose_ =
        room > 0 ? fourth_power((middle + (room + width_squared / room) / 2) * kMargin) : kNoLimit;
  }

  HWY_INLINE bool Holds(Floats least, Floats most, Words target) const noexcept {
    const auto empty = hn::RebindMask(FloatTag(), target == hn::Zero(WordTag()));
    const auto full = hn::RebindMask(FloatTag(), target == SplatWord(~0U));
    return AllHold(
        hn::Or(hn::And(empty, most < Splat(dark_dose_)),
               hn::And(full, hn::And(least > Splat(bright_dose_), most < Splat(most_dose_)))));
  }

 private:
  float most_dose_;
  float dark_dose_;
  float bright_dose_;
};

struct StripBuffers {
  StripBuffer across;
  // Doses by cell, and then their gradients.
  std::array<StripBuffer, 4> cells;
  StripBuffer curvature;
};

void MeasureQuarters(const SolverKernel& kernel, const Plane& total, const Strip& strip,
                     const Segment* segments, const SettledTest settled,
                     StripBuffers& buffers) noexcept {
  for (int x = 0; x < 2; ++x) {
    FilterAcross(total, strip, kernel.y.radius, kernel.x.cells[x], buffers.across);
    for (int y = 0; y < 2; ++y) {
      FilterDown(buffers.across, strip.rows, kernel.y.cells[y], buffers.cells[2 * y + x].From(0));
    }
  }
  for (int row = 0; row < strip.rows; ++row) {
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      const auto at = [&](int quarter) { return buffers.cells[quarter].Row(row) + lane; };
      const std::array doses = {Get(at(0)), Get(at(1)), Get(at(2)), Get(at(3))};
      if (settled.Holds(hn::Min(hn::Min(doses[0], doses[1]), hn::Min(doses[2], doses[3])),
                        hn::Max(hn::Max(doses[0], doses[1]), hn::Max(doses[2], doses[3])),
                        hn::LoadU(WordTag(), &segments[row].target[lane]))) {
        for (int quarter = 0; quarter < 4; ++quarter) Put(Splat(0), at(quarter));
        Put(Splat(0), buffers.curvature.Row(row) + lane);
        continue;
      }
      const Floats a = FourthRoot(doses[0]);
      const Floats b = FourthRoot(doses[1]);
      const Floats c = FourthRoot(doses[2]);
      const Floats d = FourthRoot(doses[3]);
      const Floats half = Splat(0.5f);
      const CellLoss loss(kernel, half * ((b - a) + (d - c)), half * ((c - a) + (d - b)));
      Floats curvature = Splat(0);
      Put(loss.Measure(a, QuarterTarget(segments[row], lane, 0), curvature), at(0));
      Put(loss.Measure(b, QuarterTarget(segments[row], lane, 1), curvature), at(1));
      Put(loss.Measure(c, QuarterTarget(segments[row], lane, 2), curvature), at(2));
      Put(loss.Measure(d, QuarterTarget(segments[row], lane, 3), curvature), at(3));
      Put(curvature, buffers.curvature.Row(row) + lane);
    }
  }
}

void MeasureWholePixels(const SolverKernel& kernel, const Plane& total, const Strip& strip,
                        const Segment* segments, StripBuffers& buffers) noexcept {
  // The root is so nearly linear that its neighbours give its slope. A strip's rim has only one.
  static constexpr auto kFromLeft = [] {
    Segment::Floats shares = {};
    for (int lane = 1; lane < kSegmentPx; ++lane) shares[lane] = lane + 1 < kSegmentPx ? 0.5f : 1;
    return shares;
  }();
  StripBuffer& roots = buffers.cells[1];
  FilterAcross(total, strip, kernel.y.radius, kernel.x.cells[0], buffers.across);
  FilterDown(buffers.across, strip.rows, kernel.y.cells[0], roots.From(0));
  for (float* at = roots.Row(0); at < roots.Row(strip.rows); at += LaneCount())
    Put(FourthRoot(Get(at)), at);
  roots.Row(0)[-1] = *roots.Row(strip.rows) = 0;
  for (int row = 0; row < strip.rows; ++row) {
    const int above = std::max(0, row - 1);
    const int below = std::min(strip.rows - 1, row + 1);
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      const float* at = roots.Row(row) + lane;
      const Floats root = Get(at);
      const Floats from_left = Get(&kFromLeft[lane]);
      const CellLoss loss(
          kernel, from_left * (root - Get(at - 1)) + (Splat(1) - from_left) * (Get(at + 1) - root),
          (Get(roots.Row(below) + lane) - Get(roots.Row(above) + lane)) *
              Splat(below - above == 2 ? 0.5f : 1));
      Floats curvature = Splat(0);
      Put(loss.Measure(root, QuarterTarget(segments[row], lane, 0), curvature),
          buffers.cells[0].Row(row) + lane);
      Put(curvature, buffers.curvature.Row(row) + lane);
    }
  }
}

void Measure(const SolverKernel& kernel, const Plane& seen, BlockLayer& layer,
             SolverPlanes& planes) {
  const int cells = kernel.cells_across;
  const SettledTest settled(kernel, layer.saturated_dose);
  StripBuffers buffers;
  Segment* segments = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    cells == 2 ? MeasureQuarters(kernel, seen, strip, segments, settled, buffers)
               : MeasureWholePixels(kernel, seen, strip, segments, buffers);
    for (int x = 0; x < cells; ++x) {
      for (int y = 0; y < cells; ++y) {
        FilterDownAlone(buffers.cells[2 * y + x], strip.rows, kernel.y.adjoint[y],
                        StripOf(planes.gradient[x], strip),
                        y == 0 ? Output::kReplace : Output::kAdd);
      }
    }
    FilterDownAlone(buffers.curvature, strip.rows, kernel.y.centre,
                    StripOf(planes.curvature, strip), Output::kReplace);
    segments += strip.rows;
  }

  // The adjoint along the rows needs the neighbouring strips, so it waits for all of them.
  constexpr ptrdiff_t kSegmentStride = sizeof(Segment) / sizeof(float);
  segments = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    for (int x = 0; x < cells; ++x) {
      Filter({planes.gradient[x].At(strip.x(), strip.first_row), Plane::kStride}, 1,
             kernel.x.adjoint[x], strip.rows, {segments->goal.data(), kSegmentStride},
             x == 0 ? Output::kReplace : Output::kAdd);
    }
    Filter({planes.curvature.At(strip.x(), strip.first_row), Plane::kStride}, 1, kernel.x.centre,
           strip.rows, {segments->stiffness.data(), kSegmentStride}, Output::kReplace);
    segments += strip.rows;
  }
  for (const Strip& strip : layer.strips) {
    for (int x = 0; x < cells; ++x) ZeroRows(StripOf(planes.gradient[x], strip), strip.rows);
    ZeroRows(StripOf(planes.curvature, strip), strip.rows);
  }
}

void Replan(const SolverKernel& kernel, float step_size, BlockLayer& layer, SolverPlanes& planes) {
  const float cell_area = 1.0f / static_cast<float>(kernel.cells_across * kernel.cells_across);
  const Floats white = Splat(layer.white_dose);
  const Floats carry = Splat(kernel.carry);
  const Floats one = Splat(1);
  Segment* segment = layer.segments.data();
  for (const Strip strip : layer.strips) {
    for (int row = 0; row < strip.rows; ++row, ++segment) {
      Fetch(segment, kFetchAhead);
      const float* gains = planes.GainsAt(strip.x(), strip.first_row + row);
      float* handed_gradient = planes.handed_up.At(strip.x(), strip.first_row + row);
      float* handed_stiffness = planes.handed_up_stiffness.At(strip.x(), strip.first_row + row);
      HWY_UNROLL(4)
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats total = Get(&segment->total[lane]);
        const Floats scale = RoughInverse(total + one);
        const Floats reward = GetBytes(&segment->depth[lane]) * Splat(2 * kContrastReward / 255) -
                              Splat(kContrastReward);
        Floats gradient = Get(&segment->goal[lane]) * Splat(cell_area) - reward * scale;
        Floats stiffness = Get(&segment->stiffness[lane]) * Splat(cell_area / step_size) +
                           Splat(kDamping / step_size) * scale * scale;
        if (segment->continues_below) {
          gradient = gradient + Get(handed_gradient + lane);
          stiffness = stiffness + Get(handed_stiffness + lane);
        }
        const Floats step = hn::Neg(gradient / stiffness);
        Put(total + step, &segment->goal[lane]);

        const Floats wished = Get(&segment->light[lane]) + step;
        const Floats unmet =
            AllowedLight(wished, white * Get(gains + lane), *segment, lane) - wished;
        stiffness = stiffness * carry;
        Put(unmet * stiffness, handed_gradient + lane);
        Put(stiffness * carry * hn::Min(one, hn::Abs(unmet) * Splat(1 / kBlockedDose)),
            handed_stiffness + lane);
      }
    }
  }
}

void RoundStrips(const GreyResponse& response, const BlockLayer& layer, SolverPlanes& planes,
                 uint8_t* greys, ptrdiff_t stride) {
  const Floats white = Splat(layer.white_dose);
  const hn::Rebind<uint8_t, FloatTag> bytes;
  StripBuffer shares;
  std::array<uint16_t, kBlockPx * kSegmentPx> grey_places;
  const Segment* segments = layer.segments.data();
  for (const Strip strip : layer.strips) {
    uint8_t* first_grey = greys + strip.first_row * stride + strip.x();
    // Only the few pixels that are neither black nor white need the response's tables.
    int count = 0;
    for (int row = 0; row < strip.rows; ++row) {
      const float* gains = planes.GainsAt(strip.x(), strip.first_row + row);
      uint32_t between = 0;
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        const Floats share = Get(&segments[row].light[lane]) / (white * Get(gains + lane));
        const auto is_white = share > Splat(kSnapToWhite);
        Put(hn::IfThenElse(is_white, Splat(1), share), shares.Row(row) + lane);
        hn::StoreU(hn::DemoteTo(bytes, hn::NearestInt(hn::IfThenElseZero(is_white, Splat(255)))),
                   bytes, first_grey + row * stride + lane);
        between |= MaskBits(hn::AndNot(is_white, share > Splat(0))) << lane;
      }
      for (; between != 0; between &= between - 1)
        grey_places[count++] = static_cast<uint16_t>(row * kSegmentPx + __builtin_ctz(between));
    }
    for (const uint16_t place : std::span(grey_places).first(count)) {
      const uint8_t grey = response.NearestGrey(shares.Row(0)[place]);
      first_grey[place / kSegmentPx * stride + place % kSegmentPx] = grey;
      shares.Row(0)[place] = response.Light(grey);
    }
    for (int row = 0; row < strip.rows; ++row, ++segments) {
      const float* gains = planes.GainsAt(strip.x(), strip.first_row + row);
      float* totals = planes.total.At(strip.x(), strip.first_row + row);
      for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
        Put(Get(totals + lane) + (Get(shares.Row(row) + lane) * white * Get(gains + lane) -
                                  Get(&segments->light[lane])),
            totals + lane);
      }
    }
  }
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(PaintShares);
HWY_EXPORT(Guess);
HWY_EXPORT(Apply);
HWY_EXPORT(Measure);
HWY_EXPORT(Replan);
HWY_EXPORT(RoundStrips);

void PaintTarget(SampleSpans target, Plane& plane) noexcept {
  HWY_DYNAMIC_DISPATCH(PaintShares)(target, plane);
}

void RoundToGreys(const GreyResponse& response, const BlockLayer& layer, SolverPlanes& planes,
                  uint8_t* greys, ptrdiff_t stride) noexcept {
  HWY_DYNAMIC_DISPATCH(RoundStrips)(response, layer, planes, greys, stride);
}

void GuessGoals(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(Guess)(kernel, layer, planes);
}

void ApplyGoals(const SolverKernel& kernel, BlockLayer& layer, SolverPlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(Apply)(kernel, layer, planes);
}

void MeasureLoss(const SolverKernel& kernel, const Plane& seen, BlockLayer& layer,
                 SolverPlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(Measure)(kernel, seen, layer, planes);
}

void ReplanGoals(const SolverKernel& kernel, float step_size, BlockLayer& layer,
                 SolverPlanes& planes) noexcept {
  HWY_DYNAMIC_DISPATCH(Replan)(kernel, step_size, layer, planes);
}

}  // namespace vatplan
#endif
