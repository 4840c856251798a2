#pragma once

#include <span>
#include <vector>

#include "core/dose/block.h"

// To search each row of an image for each block's part of it costs more than the physics does. So
// a layer is cut up once, in the order in which it is stored, and a block reads one short list.

namespace vatplan {

// A stretch of one non-zero value, in a frame's own pixels. Lists of them are in reading order.
template <typename Value>
struct FrameSpan {
  uint8_t y;
  uint8_t begin;
  uint8_t end;
  Value value;

  bool operator==(const FrameSpan&) const = default;
};

using GreySpans = std::span<const FrameSpan<uint8_t>>;
using SampleSpans = std::span<const FrameSpan<uint32_t>>;

// For one frame only.
template <typename Value>
std::vector<FrameSpan<Value>> SpansWithin(const RunImage<Value>& image, const Box& frame);

// An image, cut up by the frames of a grid.
template <typename Value>
class BlockSpans {
 public:
  BlockSpans() = default;
  BlockSpans(const BlockGrid& grid, const RunImage<Value>& image);

  std::span<const FrameSpan<Value>> operator[](int block) const noexcept {
    if (lists_.empty()) return {};
    return std::span(spans_).subspan(lists_[block].first, lists_[block].count);
  }

  size_t span_count() const { return spans_.size(); }

 private:
  struct List {
    uint32_t first = 0;
    uint32_t count = 0;
  };

  // Equal neighbours share a list, so that memory follows the outline of a large solid.
  std::vector<List> lists_;
  std::vector<FrameSpan<Value>> spans_;
};

struct DesignBits : Occupancy {
  BitPlane centre_inside;
};

// For pixels that hold several samples each. `centre` is the bit of the middle one.
DesignBits BitsOf(SampleSpans spans, uint32_t full, uint32_t centre = 0) noexcept;

// The samples of one frame's pixels.
class SamplePlane {
 public:
  // `bits` are those of the same spans, and must last while strips are copied.
  void Read(SampleSpans spans, uint32_t full, const Occupancy& bits) noexcept;

  // Writes a strip's segments `stride` words apart.
  void CopyStrip(const Strip& strip, uint32_t* out, ptrdiff_t stride) const noexcept;

  // Rows have room for a segment that starts at their last pixel.
  using Values = std::array<std::array<uint32_t, kBlockPx + kSegmentPx>, kBlockPx>;

 private:
  // Only where the pixel is neither empty nor full.
  alignas(64) Values values_ = {};
  const Occupancy* bits_ = nullptr;
  uint32_t full_ = 0;
};

}  // namespace vatplan
