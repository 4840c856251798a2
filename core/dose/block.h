#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "core/base/run_image.h"
#include "core/dose/cure_model.h"

// The simulation and the solver both work on square blocks of pixels, one block to a thread.
// Within a block they touch only strips: upright stacks of segments, each one vector of pixels.

namespace vatplan {

constexpr int kBlockPx = 128;
constexpr int kSegmentPx = 16;
constexpr int kBlockColumns = kBlockPx / kSegmentPx;
// Layers are taken this many at a time, from the last to the first.
constexpr int kSlabLayers = 96;

// Splits an area into blocks. A block answers for its core; its frame adds a halo on every side.
class BlockGrid {
 public:
  BlockGrid(const Box& area, int halo_px);

  int count() const { return columns_ * rows_; }
  int columns() const { return columns_; }
  int core_px() const { return core_px_; }
  int RowOf(int block) const { return block / columns_; }
  int RowAt(int y) const { return std::max(0, y - area_.y0) / core_px_; }
  Box Core(int block) const;
  Box Frame(int block) const;

  // Sets the flag of each block whose core lies within `margin_px` of the image's non-zero pixels.
  template <typename Value>
  void FlagTouched(const RunImage<Value>& image, int margin_px, std::vector<bool>& flags) const {
    // What lies in blocks that were just flagged needs no second look.
    std::array<Box, 4> flagged = {};
    size_t count = 0;
    for (int y = image.first_row(); y < image.end_row(); ++y) {
      const auto runs = image.row(y);
      for (size_t i = 0; i + 1 < runs.size(); ++i) {
        const int begin = runs[i].start;
        while (runs[i].value != Value{}) ++i;
        const Box box = Box{begin, y, static_cast<int>(runs[i].start), y + 1}.Grown(margin_px);
        const auto holds_it = [&](const Box& known) { return Intersection(known, box) == box; };
        if (std::any_of(flagged.begin(), flagged.end(), holds_it)) continue;
        flagged[count++ % flagged.size()] = Flag(box, flags);
      }
    }
  }

 private:
  // Returns the area of the cores that it flagged.
  Box Flag(const Box& box, std::vector<bool>& flags) const;

  Box area_;
  int halo_px_;
  int core_px_;
  int columns_;
  int rows_;
};

// The blocks that any of these layers flags.
std::vector<int> FlaggedBlocks(std::span<const std::vector<bool>> layer_flags);

// Joins the blocks' parts of one layer. `blocks` rises, so it runs along each row of blocks.
GreyImage JoinParts(const BlockGrid& grid, std::span<const int> blocks,
                    std::span<std::vector<GreyImage>> parts, int index);

// A float for each pixel of a frame, with margins of zeros for filters to read.
class Plane {
 public:
  static constexpr int kMarginPx = 32;
  // One row's right margin is the next row's left margin.
  static constexpr ptrdiff_t kStride = kBlockPx + kMarginPx;

  float* At(int x, int y) noexcept { return &values_[(y + kMarginPx + 1) * kStride + x]; }
  const float* At(int x, int y) const noexcept {
    return &values_[(y + kMarginPx + 1) * kStride + x];
  }
  void Clear() noexcept { std::fill(At(0, 0), At(0, kBlockPx), 0.0f); }
  void Fill(float value) noexcept {
    for (int y = 0; y < kBlockPx; ++y) std::fill_n(At(0, y), kBlockPx, value);
  }

  // Becomes a * first + b * second.
  void SetToSum(float a, const Plane& first, float b, const Plane& second) noexcept {
    std::transform(first.At(0, 0), first.At(0, kBlockPx), second.At(0, 0), At(0, 0),
                   [a, b](float x, float y) noexcept { return a * x + b * y; });
  }

  // Adds term(value) at each non-zero pixel of the image within the frame.
  template <typename Value, typename Term>
  void Add(const RunImage<Value>& image, const Box& frame, const Term& term) noexcept {
    const int end_row = std::min(frame.y1, image.end_row());
    for (int y = std::max(frame.y0, image.first_row()); y < end_row; ++y) {
      float* row = At(0, y - frame.y0);
      image.ForEachSpan(y, frame.x0, frame.x1, [&](int begin, int end, Value value) noexcept {
        const float added = term(value);
        row[begin - frame.x0] += added;
        for (int x = begin + 1 - frame.x0; x < end - frame.x0; ++x) row[x] += added;
      });
    }
  }

 private:
  alignas(64) std::array<float, (kBlockPx + 2 * kMarginPx + 2) * kStride> values_ = {};
};

// Floats whose segments each lie in one line of the cache. Growing leaves the old values in place.
class SegmentFloats {
 public:
  void GrowTo(size_t floats) {
    segments_.resize(std::max(segments_.size(), (floats + kSegmentPx - 1) / kSegmentPx));
  }
  float& operator[](size_t at) noexcept { return reinterpret_cast<float*>(segments_.data())[at]; }
  const float& operator[](size_t at) const noexcept {
    return reinterpret_cast<const float*>(segments_.data())[at];
  }

 private:
  struct alignas(64) Aligned {
    std::array<float, kSegmentPx> values;
  };
  std::vector<Aligned> segments_;
};

// A block's spot is the one in its middle, and each of its pixels has its own gain.
inline Point2 MiddleOf(const Box& frame) {
  return {(frame.x0 + frame.x1) / 2.0, (frame.y0 + frame.y1) / 2.0};
}
void FillGains(const CureModel& model, const Box& frame, Plane& gains) noexcept;

// Adds `weight` times the dose that a layer's mask gives each pixel before the blur.
void AddLayerLight(const CureModel& model, const MaskStack& stack, int layer, double weight,
                   const Box& frame, Plane& total) noexcept;

// Sets the plane to a layer's total before the blur, for a law that adds up.
void SumLight(const CureModel& model, const MaskStack& stack, int layer, const Box& frame,
              Plane& total) noexcept;

// A bit for each pixel of a frame; bit x of a row is column x.
using BitRow = __uint128_t;
using BitPlane = std::array<BitRow, kBlockPx>;

// Compilers work on a BitRow in two halves, and on this in one go.
using RowVector = uint64_t __attribute__((vector_size(sizeof(BitRow)), may_alias));
inline RowVector& AsVector(BitRow& row) noexcept { return reinterpret_cast<RowVector&>(row); }
inline RowVector AsVector(const BitRow& row) noexcept {
  return reinterpret_cast<const RowVector&>(row);
}

inline BitPlane operator~(const BitPlane& bits) noexcept {
  BitPlane result;
  for (int y = 0; y < kBlockPx; ++y) AsVector(result[y]) = ~AsVector(bits[y]);
  return result;
}

inline BitPlane operator&(const BitPlane& bits, const BitPlane& other) noexcept {
  BitPlane result;
  for (int y = 0; y < kBlockPx; ++y) AsVector(result[y]) = AsVector(bits[y]) & AsVector(other[y]);
  return result;
}

inline BitPlane operator|(const BitPlane& bits, const BitPlane& other) noexcept {
  BitPlane result;
  for (int y = 0; y < kBlockPx; ++y) AsVector(result[y]) = AsVector(bits[y]) | AsVector(other[y]);
  return result;
}

inline bool AnySet(const BitPlane& bits) noexcept {
  RowVector any = {};
  for (const BitRow& row : bits) any |= AsVector(row);
  return (any[0] | any[1]) != 0;
}

// By column: the bits from there on.
inline constexpr std::array<BitRow, kBlockPx + 1> kBitsFrom = [] {
  std::array<BitRow, kBlockPx + 1> table = {};
  for (int x = 0; x < kBlockPx; ++x) table[x] = ~BitRow{0} << x;
  return table;
}();

inline BitRow BitRange(int begin, int end) noexcept { return kBitsFrom[begin] & ~kBitsFrom[end]; }

inline void AddBitRange(int begin, int end, BitRow& row) noexcept {
  AsVector(row) |= AsVector(kBitsFrom[begin]) ^ AsVector(kBitsFrom[end]);
}

inline int LowestBit(const BitRow& row) noexcept {
  const auto low = static_cast<uint64_t>(row);
  return low != 0 ? __builtin_ctzll(low) : 64 + __builtin_ctzll(static_cast<uint64_t>(row >> 64));
}

inline uint16_t SegmentBits(const BitRow& row, int column) noexcept {
  uint16_t bits = 0;
  std::memcpy(&bits, reinterpret_cast<const char*>(&row) + sizeof(bits) * column, sizeof(bits));
  return bits;
}

inline void AddSegmentBits(uint32_t bits, int column, BitRow& row) noexcept {
  const auto all = static_cast<uint16_t>(bits | SegmentBits(row, column));
  std::memcpy(reinterpret_cast<char*>(&row) + sizeof(all) * column, &all, sizeof(all));
}

BitPlane BoxBits(const Box& box, const Box& frame) noexcept;
// Pixels outside the frame count as clear.
BitPlane Dilated(const BitPlane& bits, int radius_x, int radius_y) noexcept;

// Where an image of packed samples is not empty, and where it is not full.
struct Occupancy {
  BitPlane some_inside;
  BitPlane some_outside;
};

Occupancy OccupancyOf(const RunImage<uint32_t>& image, uint32_t full, const Box& frame) noexcept;

struct Strip {
  int column;
  int first_row;
  int rows;

  int x() const { return column * kSegmentPx; }
};

// The strips that hold all the set bits.
void FindStrips(const BitPlane& bits, std::vector<Strip>& strips);

// Copies one segment of an image, starting at the image's pixel (x, y).
void ReadSegment(const RunImage<uint32_t>& image, int x, int y, uint32_t* values) noexcept;

}  // namespace vatplan
