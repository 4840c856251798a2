#include "core/dose/block_spans.h"

#include "core/dose/block_kernel.h"

namespace vatplan {

template <typename Value>
std::vector<FrameSpan<Value>> SpansWithin(const RunImage<Value>& image, const Box& frame) {
  std::vector<FrameSpan<Value>> spans;
  const int end_row = std::min(frame.y1, image.end_row());
  for (int y = std::max(frame.y0, image.first_row()); y < end_row; ++y) {
    image.ForEachSpan(y, frame.x0, frame.x1, [&](int begin, int end, Value value) {
      spans.push_back({static_cast<uint8_t>(y - frame.y0), static_cast<uint8_t>(begin - frame.x0),
                       static_cast<uint8_t>(end - frame.x0), value});
    });
  }
  return spans;
}

namespace {

// Sorts the spans of one row of frames by the frames' columns.
template <typename Value>
class ColumnLists {
 public:
  explicit ColumnLists(const BlockGrid& grid)
      : left_(grid.Frame(0).x0),
        step_(grid.core_px()),
        columns_(grid.columns()),
        width_((columns_ - 1) * step_ + kBlockPx),
        // NOLINTNEXTLINE(modernize-make-unique): that would touch pages that are never used.
        room_(new FrameSpan<Value>[columns_ * kRoom]),
        ends_(columns_),
        first_column_(width_) {
    for (int column = 0; column < columns_; ++column) {
      std::fill(first_column_.begin() + (column == 0 ? 0 : (column - 1) * step_ + kBlockPx),
                first_column_.begin() + column * step_ + kBlockPx, column);
    }
  }

  void Cut(const RunImage<Value>& image, int top) noexcept {
    for (int column = 0; column < columns_; ++column) ends_[column] = &room_[column * kRoom];
    FrameSpan<Value>** const ends = ends_.data();
    const int* const first_column = first_column_.data();
    const int left = left_;
    const int step = step_;
    const int width = width_;
    const int last_left = width - kBlockPx;
    for (int y = 0; y < kBlockPx; ++y) {
      const auto runs = image.row(top + y);
      for (size_t i = 0; i + 1 < runs.size(); ++i) {
        const Value value = runs[i].value;
        const int begin = std::max(0, static_cast<int>(runs[i].start) - left);
        const int end = std::min(width, static_cast<int>(runs[i + 1].start) - left);
        if (value == Value{} || begin >= end) continue;
        const int beyond = std::min(end, last_left + 1);
        int column = first_column[begin];
        for (int x = column * step; x < beyond; x += step, ++column) {
          *ends[column]++ = {static_cast<uint8_t>(y), static_cast<uint8_t>(std::max(0, begin - x)),
                             static_cast<uint8_t>(std::min(kBlockPx, end - x)), value};
        }
      }
    }
  }

  std::span<const FrameSpan<Value>> operator[](int column) const noexcept {
    return {&room_[column * kRoom], ends_[column]};
  }

 private:
  // A little more than a frame can hold, so that the lists fall in different sets of the cache.
  static constexpr size_t kRoom = kBlockPx * kBlockPx + 80;

  int left_;
  int step_;
  int columns_;
  int width_;
  std::unique_ptr<FrameSpan<Value>[]> room_;
  std::vector<FrameSpan<Value>*> ends_;
  // By x from the first frame's left edge: the first frame that holds it.
  std::vector<int> first_column_;
};

}  // namespace

template <typename Value>
BlockSpans<Value>::BlockSpans(const BlockGrid& grid, const RunImage<Value>& image) {
  if (image.empty() || grid.count() == 0) return;
  const Unpacked unpacked(image);
  ColumnLists<Value> row(grid);
  lists_.resize(grid.count());
  spans_.reserve(2 * image.run_count());
  for (int first = 0; first < grid.count(); first += grid.columns()) {
    const Box frame = grid.Frame(first);
    if (frame.y1 <= image.first_row() || frame.y0 >= image.end_row()) continue;
    row.Cut(*unpacked, frame.y0);
    for (int column = 0; column < grid.columns(); ++column) {
      const std::span<const FrameSpan<Value>> own = row[column];
      if (column > 0 &&
          std::equal(own.begin(), own.end(), row[column - 1].begin(), row[column - 1].end())) {
        lists_[first + column] = lists_[first + column - 1];
        continue;
      }
      lists_[first + column] = {static_cast<uint32_t>(spans_.size()),
                                static_cast<uint32_t>(own.size())};
      spans_.insert(spans_.end(), own.begin(), own.end());
    }
  }
  spans_.shrink_to_fit();
}

template std::vector<FrameSpan<uint8_t>> SpansWithin(const GreyImage&, const Box&);
template std::vector<FrameSpan<uint32_t>> SpansWithin(const RunImage<uint32_t>&, const Box&);
template class BlockSpans<uint8_t>;
template class BlockSpans<uint32_t>;

void SamplePlane::Read(SampleSpans spans, uint32_t full, const Occupancy& bits) noexcept {
  full_ = full;
  bits_ = &bits;
  PaintPartSamples(spans, full, values_);
}

void SamplePlane::CopyStrip(const Strip& strip, uint32_t* out, ptrdiff_t stride) const noexcept {
  CopySamples(values_, *bits_, full_, strip, out, stride);
}

}  // namespace vatplan
