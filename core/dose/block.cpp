#include "core/dose/block.h"
#include <climits>
#include <memory>
#include "core/dose/block_spans.h"

namespace vatplan {

BlockGrid::BlockGrid(const Box& area, int halo_px)
    : area_(area),
      halo_px_(halo_px),
      core_px_(kBlockPx - 2 * halo_px),
      columns_(area.empty() ? 0 : (area.width() + core_px_ - 1) / core_px_),
      rows_(area.empty() ? 0 : (area.height() + core_px_ - 1) / core_px_) {}

Box BlockGrid::Core(int block) const { return Intersection(Frame(block).Grown(-halo_px_), area_); }

Box BlockGrid::Frame(int block) const {
  const int x = area_.x0 + block % columns_ * core_px_ - halo_px_;
  const int y = area_.y0 + block / columns_ * core_px_ - halo_px_;
  return {x, y, x + kBlockPx, y + kBlockPx};
}

Box BlockGrid::Flag(const Box& box, std::vector<bool>& flags) const {
  const Box inside = Intersection(box, area_);
  if (inside.empty()) return {};
  const int first_column = (inside.x0 - area_.x0) / core_px_;
  const int last_column = (inside.x1 - 1 - area_.x0) / core_px_;
  const int last_row = (inside.y1 - 1 - area_.y0) / core_px_;
  const int first_row = (inside.y0 - area_.y0) / core_px_;
  for (int row = first_row; row <= last_row; ++row) {
    for (int column = first_column; column <= last_column; ++column) {
      flags[row * columns_ + column] = true;
    }
  }
  return {area_.x0 + first_column * core_px_, area_.y0 + first_row * core_px_,
          area_.x0 + (last_column + 1) * core_px_, area_.y0 + (last_row + 1) * core_px_};
}

std::vector<int> FlaggedBlocks(std::span<const std::vector<bool>> layer_flags) {
  std::vector<int> blocks;
  const int count = layer_flags.empty() ? 0 : static_cast<int>(layer_flags[0].size());
  for (int block = 0; block < count; ++block) {
    const auto flags_it = [&](const std::vector<bool>& flags) { return flags[block]; };
    if (std::any_of(layer_flags.begin(), layer_flags.end(), flags_it)) blocks.push_back(block);
  }
  return blocks;
}

GreyImage JoinParts(const BlockGrid& grid, std::span<const int> blocks,
                    std::span<std::vector<GreyImage>> parts, int index) {
  struct Part {
    const GreyImage* image;
    int block_row;
  };
  std::vector<Part> shown;
  size_t most_runs = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const GreyImage& part = parts[i][index];
    if (part.empty()) continue;
    shown.push_back({&part, grid.RowOf(blocks[i])});
    most_runs += part.run_count();
  }
  if (shown.empty()) return {};
  // NOLINTNEXTLINE(modernize-make-unique): that would clear what is about to be filled.
  const std::unique_ptr<Run<uint8_t>[]> runs(new Run<uint8_t>[most_runs]);
  Run<uint8_t>* next = runs.get();
  std::vector<uint32_t> row_starts;
  int first_row = 0;
  for (size_t first = 0, end = 0; first < shown.size(); first = end) {
    int top = INT_MAX;
    int bottom = INT_MIN;
    for (; end < shown.size() && shown[end].block_row == shown[first].block_row; ++end) {
      const GreyImage& part = *shown[end].image;
      top = std::min(top, part.first_row());
      bottom = std::max(bottom, part.end_row());
    }
    if (first == 0) first_row = top;
    for (int y = top; y < bottom; ++y) {
      const Run<uint8_t>* const row = next;
      row_starts.resize(y - first_row + 1, static_cast<uint32_t>(row - runs.get()));
      for (size_t i = first; i < end; ++i) {
        GreyImage::Row own = shown[i].image->row(y);
        if (own.empty()) continue;
        // Where two parts meet, the zero that ends the first goes, and so does a repeated grey.
        if (next != row && next[-1].start == own[0].start) {
          --next;
          own = own.subspan(next[-1].value == own[0].value);
        }
        for (const Run<uint8_t> run : own) *next++ = run;
      }
    }
  }
  return {first_row, row_starts, {runs.get(), next}};
}

void FillGains(const CureModel& model, const Box& frame, Plane& gains) noexcept {
  if (!model.library || model.library->gain.empty()) return gains.Fill(1);
  for (int y = 0; y < kBlockPx; ++y) {
    const auto at = [&](int x) noexcept {
      return static_cast<float>(model.GainAt({frame.x0 + x + 0.5, frame.y0 + y + 0.5}));
    };
    for (int x = 0; x < kBlockPx; x += kSegmentPx) {
      const float first = at(x);
      const float slope = (at(x + kSegmentPx) - first) / kSegmentPx;
      for (int lane = 0; lane < kSegmentPx; ++lane)
        *gains.At(x + lane, y) = first + slope * static_cast<float>(lane);
    }
  }
}

void AddLayerLight(const CureModel& model, const MaskStack& stack, int layer, double weight,
                   const Box& frame, Plane& total) noexcept {
  if (layer >= stack.layer_count()) return;
  const auto white = static_cast<float>(weight * model.WhiteDose(stack.exposures_s[layer]));
  total.Add(stack.masks[layer], frame,
            [&](uint8_t grey) noexcept { return white * model.response.Light(grey); });
}

void SumLight(const CureModel& model, const MaskStack& stack, int layer, const Box& frame,
              Plane& total) noexcept {
  total.Fill(static_cast<float>(model.Background(stack.exposures_s, layer)));
  const int end = model.EndOfLight(stack, layer);
  double weight = 1;
  for (int later = layer; later < end; ++later, weight *= model.carry) {
    AddLayerLight(model, stack, later, weight, frame, total);
  }
}

BitPlane BoxBits(const Box& box, const Box& frame) noexcept {
  const Box inside = Intersection(box, frame);
  BitPlane bits = {};
  for (int y = inside.y0; y < inside.y1 && !inside.empty(); ++y) {
    bits[y - frame.y0] = BitRange(inside.x0 - frame.x0, inside.x1 - frame.x0);
  }
  return bits;
}

Occupancy OccupancyOf(const RunImage<uint32_t>& image, uint32_t full, const Box& frame) noexcept {
  const DesignBits bits = BitsOf(SpansWithin(image, frame), full);
  return {bits.some_inside, bits.some_outside};
}

namespace {

// For each column of segments, a bit for each row in which it has any.
std::array<BitRow, kBlockColumns> RowsByColumn(const BitPlane& bits) noexcept {
  // Sixteen rows fill the bits of one lane, and the compiler takes a row's lanes at once.
  using Lanes = std::array<uint16_t, kBlockColumns>;
  std::array<BitRow, kBlockColumns> rows = {};
  for (int group = 0; group < kBlockPx / kSegmentPx; ++group) {
    Lanes gathered = {};
    for (int y = kSegmentPx - 1; y >= 0; --y) {
      Lanes row;
      std::memcpy(row.data(), &bits[group * kSegmentPx + y], sizeof(row));
#pragma GCC unroll 1
      for (int column = 0; column < kBlockColumns; ++column)
        gathered[column] = 2 * gathered[column] + (row[column] != 0);
    }
    for (int column = 0; column < kBlockColumns; ++column)
      AddSegmentBits(gathered[column], group, rows[column]);
  }
  return rows;
}

}  // namespace

void FindStrips(const BitPlane& bits, std::vector<Strip>& strips) {
  strips.clear();
  const std::array<BitRow, kBlockColumns> rows_by_column = RowsByColumn(bits);
  for (int column = 0; column < kBlockColumns; ++column) {
    BitRow rows = rows_by_column[column];
    while (rows != 0) {
      const int first_row = LowestBit(rows);
      const BitRow clear = ~rows & kBitsFrom[first_row];
      const int end_row = clear == 0 ? kBlockPx : LowestBit(clear);
      strips.push_back({column, first_row, end_row - first_row});
      rows &= kBitsFrom[end_row];
    }
  }
}

void ReadSegment(const RunImage<uint32_t>& image, int x, int y, uint32_t* values) noexcept {
  // Each run is written a whole segment long, and the next one writes over the rest.
  std::array<uint32_t, 2 * kSegmentPx> room;
  std::fill_n(room.begin(), kSegmentPx, 0);
  int last = 0;
  image.ForEachRun(y, x, x + kSegmentPx, [&](int begin, int end, uint32_t value) noexcept {
    std::fill_n(&room[begin - x], kSegmentPx, value);
    last = end - x;
  });
  std::fill_n(&room[last], kSegmentPx, 0);
  std::copy_n(room.begin(), kSegmentPx, values);
}

}  // namespace vatplan
