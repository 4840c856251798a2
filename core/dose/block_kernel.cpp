#include "core/dose/block_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dose/block_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {
namespace {

constexpr int kWords = sizeof(BitRow) / sizeof(uint64_t);
using LongTag = hn::CappedTag<uint64_t, 8>;

HWY_INLINE uint64_t* WordsOf(BitPlane& bits) noexcept {
  return reinterpret_cast<uint64_t*>(bits.data());
}

// Calls visit(first word) for each vector of a plane.
template <typename Visit>
HWY_INLINE void ForEachVector(const Visit& visit) noexcept {
  HWY_UNROLL(4)
  for (size_t i = 0; i < kBlockPx * kWords; i += hn::Lanes(LongTag())) visit(i);
}

void FindBits(SampleSpans spans, uint32_t full, uint32_t centre, DesignBits& bits) {
  const LongTag tag;
  // Each span goes to one plane, without branches on the values, which nothing could predict.
  const std::array planes = {&bits.some_inside, &bits.centre_inside, &bits.some_outside};
  ForEachVector([&](size_t i) noexcept {
    for (BitPlane* plane : planes) hn::StoreU(hn::Zero(tag), tag, WordsOf(*plane) + i);
  });
  for (const FrameSpan<uint32_t> span : spans) {
    const int plane = (span.value == full) + ((span.value == full) | ((span.value & centre) != 0));
    AddBitRange(span.begin, span.end, (*planes[plane])[span.y]);
  }
  ForEachVector([&](size_t i) noexcept {
    const auto at = [&](int plane) noexcept { return WordsOf(*planes[plane]) + i; };
    const auto filled = hn::LoadU(tag, at(2));
    const auto centres = hn::Or(filled, hn::LoadU(tag, at(1)));
    hn::StoreU(hn::Or(centres, hn::LoadU(tag, at(0))), tag, at(0));
    hn::StoreU(centres, tag, at(1));
    hn::StoreU(hn::Not(filled), tag, at(2));
  });
}

void PaintParts(SampleSpans spans, uint32_t full, SamplePlane::Values& values) {
  for (const FrameSpan<uint32_t> span : spans) {
    const Words value = hn::Set(WordTag(), span.value);
    const int end = span.value == full ? span.begin : span.end;
    int x = span.begin;
    do {
      hn::StoreU(value, WordTag(), &values[span.y][x]);
    } while ((x += LaneCount()) < end);
  }
}

void Copy(const SamplePlane::Values& values, const Occupancy& occupancy, uint32_t full,
          const Strip& strip, uint32_t* out, ptrdiff_t stride) {
  const WordTag words;
  const Strip own = strip;
  for (int y = own.first_row; y < own.first_row + own.rows; ++y, out += stride) {
    for (int lane = 0; lane < kSegmentPx; lane += LaneCount()) {
      const auto lanes = [&](const BitPlane& bits) noexcept {
        return hn::RebindMask(words, LanesOf(SegmentBits(bits[y], own.column) >> lane));
      };
      const Words part = hn::IfThenElseZero(lanes(occupancy.some_inside),
                                            hn::LoadU(words, &values[y][own.x() + lane]));
      hn::StoreU(hn::IfThenElse(lanes(occupancy.some_outside), part, hn::Set(words, full)), words,
                 out + lane);
    }
  }
}

void Changes(const uint8_t* greys, ptrdiff_t stride, BitPlane& changes) {
  const hn::CappedTag<uint8_t, 64> bytes;
  const auto lanes = static_cast<int>(hn::Lanes(bytes));
  for (int y = 0; y < kBlockPx; ++y, greys += stride) {
    std::array<uint64_t, 2> halves = {};
    for (int x = 0; x < kBlockPx; x += lanes) {
      std::array<uint8_t, 8> mask = {};
      hn::StoreMaskBits(bytes, hn::LoadU(bytes, greys + x) != hn::LoadU(bytes, greys + x - 1),
                        mask.data());
      uint64_t bits = 0;
      std::memcpy(&bits, mask.data(), sizeof(bits));
      halves[x / 64] |= bits << (x % 64);
    }
    changes[y] = BitRow{halves[1]} << 64 | halves[0];
  }
}

void Dilate(const BitPlane& bits, int radius_x, int radius_y, BitPlane& dilated) {
  const LongTag tag;
  const auto lanes = static_cast<int>(hn::Lanes(tag));
  // The rows, between margins of zeros. Each pass doubles the rows that one stands for.
  alignas(64) std::array<uint64_t, 3 * kBlockPx * kWords + 16> words;
  const int margin = radius_y * kWords;
  const auto* in = reinterpret_cast<const uint64_t*>(bits.data());
  for (int i = 0; i < margin; i += lanes) hn::Store(hn::Zero(tag), tag, &words[i]);
  for (int i = 0; i < kBlockPx * kWords; i += lanes) {
    hn::StoreU(hn::LoadU(tag, in + i), tag, &words[margin + i]);
  }
  for (int i = 0; i < margin + lanes; i += lanes) {
    hn::StoreU(hn::Zero(tag), tag, &words[margin + kBlockPx * kWords + i]);
  }
  for (int rows = 1; rows <= 2 * radius_y;) {
    const int step = std::min(rows, 2 * radius_y + 1 - rows);
    rows += step;
    for (int i = 0; i < (kBlockPx + 2 * radius_y + 1 - rows) * kWords; i += lanes) {
      hn::Store(hn::Or(hn::Load(tag, &words[i]), hn::LoadU(tag, &words[i + step * kWords])), tag,
                &words[i]);
    }
  }
  int reached = 0;
  do {
    const int step = std::min({reached + 1, radius_x - reached, 32});
    reached += step;
    uint64_t* out = reached == radius_x ? WordsOf(dilated) : words.data();
    ForEachVector([&](size_t i) noexcept {
      const auto row = hn::Load(tag, &words[i]);
#if HWY_TARGET == HWY_SCALAR
      if (i % kWords != 0) return;
      const BitRow whole = BitRow{words[i + 1]} << 64 | hn::GetLane(row);
      const BitRow wider = whole | whole << step | whole >> step;
      std::memcpy(out + i, &wider, sizeof(wider));
#else
      const auto other_half = hn::Shuffle01(row);
      // In two shifts, because the step may be zero.
      const auto crossing =
          hn::OddEven(hn::ShiftRightSame(hn::ShiftRight<1>(other_half), 63 - step),
                      hn::ShiftLeftSame(hn::ShiftLeft<1>(other_half), 63 - step));
      hn::StoreU(hn::Or(hn::Or(row, crossing),
                        hn::Or(hn::ShiftLeftSame(row, step), hn::ShiftRightSame(row, step))),
                 tag, out + i);
#endif
    });
  } while (reached < radius_x);
}

}  // namespace
}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vatplan {

HWY_EXPORT(FindBits);
HWY_EXPORT(PaintParts);
HWY_EXPORT(Copy);
HWY_EXPORT(Changes);
HWY_EXPORT(Dilate);

DesignBits BitsOf(SampleSpans spans, uint32_t full, uint32_t centre) noexcept {
  DesignBits bits;
  HWY_DYNAMIC_DISPATCH(FindBits)(spans, full, centre, bits);
  return bits;
}

void PaintPartSamples(SampleSpans spans, uint32_t full, SamplePlane::Values& values) noexcept {
  HWY_DYNAMIC_DISPATCH(PaintParts)(spans, full, values);
}

void CopySamples(const SamplePlane::Values& values, const Occupancy& occupancy, uint32_t full,
                 const Strip& strip, uint32_t* out, ptrdiff_t stride) noexcept {
  HWY_DYNAMIC_DISPATCH(Copy)(values, occupancy, full, strip, out, stride);
}

void FindChanges(const uint8_t* greys, ptrdiff_t stride, BitPlane& changes) noexcept {
  HWY_DYNAMIC_DISPATCH(Changes)(greys, stride, changes);
}

BitPlane Dilated(const BitPlane& bits, int radius_x, int radius_y) noexcept {
  BitPlane dilated;
  HWY_DYNAMIC_DISPATCH(Dilate)(bits, radius_x, std::min(radius_y, kBlockPx), dilated);
  return dilated;
}

}  // namespace vatplan
#endif
