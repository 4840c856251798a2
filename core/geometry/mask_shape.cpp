#include "core/geometry/mask_shape.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/base/row_sum.h"
#include "core/base/run_pairs.h"
#include "core/geometry/plane.h"

namespace vatplan {
namespace {

constexpr double kHalfGrey = 127.5;

// Reads greys between pixels, near a line that moves down the mask. A full plate's rows have
// hundreds of runs, so it keeps short strips of pixels instead of searching for each.
class GreyProbe {
 public:
  GreyProbe(const GreyImage& mask, int width_px)
      : mask_(mask),
        strips_across_(std::bit_ceil(static_cast<unsigned>(width_px) / kStripPx + 1)),
        strips_(static_cast<size_t>(strips_across_) * kRows) {}

  double At(const Point2& at) noexcept {
    const double left = std::floor(at[0] - 0.5);
    const double top = std::floor(at[1] - 0.5);
    const double right = at[0] - 0.5 - left;
    const double down = at[1] - 0.5 - top;
    const auto along = [&](int y) noexcept {
      const uint8_t* greys = PairFrom(static_cast<int>(left), y);
      return greys[0] + right * (greys[1] - greys[0]);
    };
    const double upper = along(static_cast<int>(top));
    return down == 0 ? upper : upper + down * (along(static_cast<int>(top) + 1) - upper);
  }

 private:
  static constexpr int kStripPx = 16;
  static constexpr unsigned kRows = 8;

  struct Strip {
    int x = 1;  // No strip starts here.
    int y = 0;
    std::array<uint8_t, kStripPx + 1> greys = {};
  };

  const uint8_t* PairFrom(int x, int y) noexcept {
    const int first = x & -kStripPx;
    const unsigned across = static_cast<unsigned>(first) / kStripPx & (strips_across_ - 1);
    Strip& strip = strips_[across * kRows + static_cast<unsigned>(y) % kRows];
    if (strip.x != first || strip.y != y) {
      strip = {first, y, {}};
      mask_.ForEachSpan(y, first, first + kStripPx + 1,
                        [&](int begin, int end, uint8_t grey) noexcept {
                          for (int i = begin; i < end; ++i) strip.greys[i - first] = grey;
                        });
    }
    return &strip.greys[x - first];
  }

  const GreyImage& mask_;
  unsigned strips_across_;
  std::vector<Strip> strips_;
};

// A point of a layer's outline, and how it moves with height.
struct RimPoint {
  Point2 at = {};
  Point2 outward = {};
  double slope = 0;
  double bend = 0;

  Point2 At(double rise) const noexcept { return at + rise * (slope + rise * bend) * outward; }
};

class RimTracer {
 public:
  RimTracer(std::span<const GreyImage> masks, int layer, std::span<const double> rises,
            const Box& window)
      : mask_(masks[layer]),
        window_(window),
        probed_px_(std::max(0, Intersection(window, mask_.Bounds()).width())),
        own_(mask_, probed_px_),
        below_(layer > 0 ? masks[layer - 1] : mask_, probed_px_),
        above_(layer + 1 < static_cast<int>(masks.size()) ? masks[layer + 1] : mask_, probed_px_),
        rises_(rises),
        sections_(rises.size()),
        slanted_(std::any_of(rises.begin(), rises.end(), [](double rise) { return rise != 0; })) {}

  std::vector<Section> Trace() {
    const int end_row = std::min(window_.y1, mask_.end_row());
    for (int y = std::max(window_.y0, mask_.first_row()) - 1; y < end_row; ++y) {
      std::array<int, 2> left = {0, 0};
      int last_end = 0;
      const auto step = [&](int begin, int end, int top, int bottom) {
        // Cells have pixel centres for corners, and are named by their top left one.
        if (begin >= window_.x0 && begin <= window_.x1) {
          AddCell(begin - 1, y, {left[0], top, bottom, left[1]});
        }
        if ((top > kHalfGrey) != (bottom > kHalfGrey)) {
          for (int x = std::max(begin, window_.x0 - 1); x < std::min(end - 1, window_.x1); ++x) {
            AddCell(x, y, {top, top, bottom, bottom});
          }
        }
        left = {top, bottom};
        last_end = end;
      };
      ForEachPair(mask_.row(y), mask_.row(y + 1), step);
      step(last_end, last_end, 0, 0);
    }
    return std::move(sections_);
  }

 private:
  static constexpr int kRemembered = 1024;
  static constexpr int kReachPx = 12;

  // Marching squares. The corners run clockwise from the top left, and side i follows corner i.
  void AddCell(int x, int y, const std::array<int, 4>& greys) {
    const auto solid = [&](int corner) noexcept { return greys[corner % 4] > kHalfGrey; };
    const auto point = [&](int side) noexcept {
      switch (side % 4) {
        case 0:
          return PointBetween(x, y, 0, greys[0], greys[1]);
        case 1:
          return PointBetween(x + 1, y, 1, greys[1], greys[2]);
        case 2:
          return PointBetween(x, y + 1, 0, greys[3], greys[2]);
        default:
          return PointBetween(x, y, 1, greys[0], greys[3]);
      }
    };
    // Solid corners that only touch diagonally stay joined if the cell is mostly solid.
    const int turn = greys[0] + greys[1] + greys[2] + greys[3] >= 4 * kHalfGrey ? 1 : 3;
    for (int side = 0; side < 4; ++side) {
      if (!solid(side) || solid(side + 1)) continue;
      int other = side + turn;
      while (solid(other) || !solid(other + 1)) other += turn;
      const RimPoint from = point(side);
      const RimPoint to = point(other);
      for (size_t i = 0; i < rises_.size(); ++i) {
        const Point2 a = from.At(rises_[i]);
        const Point2 b = to.At(rises_[i]);
        sections_[i].push_back({a[0], a[1], b[0], b[1]});
      }
    }
  }

  // Between pixel (x, y) and the next along the axis. Two cells ask for each.
  RimPoint PointBetween(int x, int y, int axis, int first, int second) noexcept {
    auto& [key, point] = remembered_[(2 * static_cast<unsigned>(x) + axis) % kRemembered];
    if (key == std::array{x, y, axis + 1}) return point;
    key = {x, y, axis + 1};
    const double inner = std::max(first, second) / 255.0;
    const double outer = std::min(first, second) / 255.0;
    // The two shares add up to the place of an edge that crosses the axis squarely. Along a
    // grazing one, they are linear in it.
    const double square = std::clamp((inner - outer - 0.3) / 0.2, 0.0, 1.0);
    const double from_inner =
        square * (inner + outer - 0.5) + (1 - square) * (inner - 0.5) / (inner - outer);
    point = {{x + 0.5, y + 0.5}};
    point.at[axis] += first > second ? from_inner : 1 - from_inner;
    if (slanted_) FindSlant(point);
    return point;
  }

  void FindSlant(RimPoint& point) noexcept {
    const double level = own_.At(point.at);
    const double over = above_.At(point.at) - level;
    if (over == 0) return;
    const double under = below_.At(point.at) - level;
    // A wall stays upright, and so does the crest of a ridge.
    if (over * under >= 0) return;
    for (int axis = 0; axis < 2; ++axis) {
      Point2 step = {};
      step[axis] = 0.75;
      point.outward[axis] = own_.At(point.at - step) - own_.At(point.at + step);
    }
    point.outward = Unit(point.outward);
    const double up = DistanceToRim(above_, point, level, over);
    const double down = DistanceToRim(below_, point, level, under);
    // A flat face in the next layer must not chamfer this one.
    constexpr double kMostChange = 3;
    const double sign = over > 0 ? 1 : -1;
    const double ahead = sign * std::min(up, kMostChange * down);
    const double behind = sign * std::min(down, kMostChange * up);
    point.slope = (ahead + behind) / 2;
    point.bend = (ahead - behind) / 2;
  }

  // How far along the normal a neighbouring layer, whose grey is `excess` higher, has this level.
  double DistanceToRim(GreyProbe& mask, const RimPoint& point, double level,
                       double excess) noexcept {
    const Point2 way = (excess > 0 ? 1 : -1) * point.outward;
    double distance = 0;
    for (double step = 0.5; distance < kReachPx; step = distance < 2 ? 0.5 : 1) {
      const Point2 at = point.at + (distance + step) * way;
      const double next = mask.At(at) - level;
      if (next * excess <= 0) return distance + step * excess / (excess - next);
      // The feature or the gap has ended there, so its two sides meet halfway.
      if (distance >= 1 && (own_.At(at) - level) * excess > 0) return distance / 2;
      distance += step;
      excess = next;
    }
    return distance;
  }

  const GreyImage& mask_;
  Box window_;
  int probed_px_;
  GreyProbe own_;
  GreyProbe below_;
  GreyProbe above_;
  std::span<const double> rises_;
  std::vector<Section> sections_;
  bool slanted_;
  std::vector<std::pair<std::array<int, 3>, RimPoint>> remembered_{kRemembered};
};

}  // namespace

std::vector<Section> SliceMasks(std::span<const GreyImage> masks, int layer,
                                std::span<const double> rises, const Box& window) {
  const int first = std::max(0, layer - 1);
  const std::span near = masks.subspan(first, std::min<size_t>(layer + 2, masks.size()) - first);
  if (!AnyPacked(near)) return RimTracer(masks, layer, rises, window).Trace();
  return RimTracer(std::vector(near.begin(), near.end()), layer - first, rises, window).Trace();
}

Box LitBox(std::span<const GreyImage> masks) {
  Box lit;
  for (const GreyImage& mask : masks) lit = Union(lit, mask.Bounds());
  return lit;
}

Bounds BoundsOfImage(const Box& box, const Affine& transform) {
  Bounds bounds = {{HUGE_VAL, HUGE_VAL, 0}, {-HUGE_VAL, -HUGE_VAL, 0}};
  for (const int x : {box.x0, box.x1}) {
    for (const int y : {box.y0, box.y1}) {
      const Vec3 corner = transform(std::array{x, y, 0});
      for (int axis = 0; axis < 2; ++axis) {
        bounds.low[axis] = std::min(bounds.low[axis], corner[axis]);
        bounds.high[axis] = std::max(bounds.high[axis], corner[axis]);
      }
    }
  }
  return bounds;
}

// The area is the integral of the gradient's length, here over cubes of eight voxels.
double MaskSurfaceArea(std::span<const GreyImage> masks, const std::array<double, 3>& voxel) {
  const Box bounds = LitBox(masks);
  RowSum<uint32_t> rows(bounds.x1);
  const auto gradient = [&](uint32_t left, uint32_t right) noexcept {
    std::array<double, 3> change = {};
    for (int row = 0; row < 4; ++row) {
      const double a = left >> (8 * row) & 0xFF;
      const double b = right >> (8 * row) & 0xFF;
      change[0] += b - a;
      change[1] += (row % 2 == 0 ? 1 : -1) * (a + b);
      change[2] += (row < 2 ? 1 : -1) * (a + b);
    }
    double square = 0;
    for (int axis = 0; axis < 3; ++axis) {
      square += change[axis] * change[axis] / (voxel[axis] * voxel[axis]);
    }
    return std::sqrt(square);
  };
  const GreyImage black;
  double sum = 0;
  for (size_t layer = 0; layer <= masks.size(); ++layer) {
    const std::array pair = {Unpacked(layer > 0 ? masks[layer - 1] : black),
                             Unpacked(layer < masks.size() ? masks[layer] : black)};
    for (int y = bounds.y0; y <= bounds.y1; ++y) {
      for (int row = 0; row < 4; ++row) {
        rows.AddRow(pair[row / 2]->row(y - row % 2),
                    [row](uint32_t grey) noexcept { return grey << (8 * row); });
      }
      uint32_t left = 0;
      int from = 0;
      rows.Drain([&](int x, uint32_t right) noexcept {
        if (x > from + 1) sum += (x - from - 1) * gradient(left, left);
        sum += gradient(left, right);
        left = right;
        from = x;
      });
    }
  }
  return sum / (4 * 255) * voxel[0] * voxel[1] * voxel[2];
}

}  // namespace vatplan
