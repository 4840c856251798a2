#include "core/dose/block.h"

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
  GreyImage mask;
  for (size_t first = 0, end = 0; first < blocks.size(); first = end) {
    const Box core = grid.Core(blocks[first]);
    while (end < blocks.size() && grid.Core(blocks[end]).y0 == core.y0) ++end;
    for (int y = core.y0; y < core.y1; ++y) {
      mask.BeginRow(y);
      for (size_t block = first; block < end; ++block) {
        for (const auto& run : parts[block][index].row(y)) mask.SetFrom(run.start, run.value);
      }
    }
  }
  mask.ShrinkToFit();
  return mask;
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

BitPlane Dilated(const BitPlane& bits, int radius_x, int radius_y) noexcept {
  // Each pass doubles the rows that a word stands for.
  constexpr int kWords = sizeof(BitRow) / sizeof(uint64_t);
  radius_y = std::min(radius_y, kBlockPx);
  std::array<uint64_t, 3 * kBlockPx * kWords> words;
  std::fill_n(words.begin(), (kBlockPx + 2 * radius_y) * kWords, 0);
  std::memcpy(&words[radius_y * kWords], bits.data(), sizeof(bits));
  for (int rows = 1; rows <= 2 * radius_y;) {
    const int step = std::min(rows, 2 * radius_y + 1 - rows);
    rows += step;
    for (int i = 0; i < (kBlockPx + 2 * radius_y + 1 - rows) * kWords; ++i) {
      words[i] |= words[i + step * kWords];
    }
  }
  for (int reached = 0; reached < radius_x;) {
    const int step = std::min({reached + 1, radius_x - reached, 32});
    reached += step;
    for (int i = 0; i < kBlockPx * kWords; i += kWords) {
      const uint64_t low = words[i];
      const uint64_t high = words[i + 1];
      words[i] = low | low << step | low >> step | high << (64 - step);
      words[i + 1] = high | high << step | high >> step | low >> (64 - step);
    }
  }
  BitPlane dilated;
  std::memcpy(dilated.data(), words.data(), sizeof(dilated));
  return dilated;
}

Occupancy OccupancyOf(const RunImage<uint32_t>& image, uint32_t full, const Box& frame) noexcept {
  Occupancy occupancy;
  for (int y = 0; y < kBlockPx; ++y) {
    BitRow inside = 0;
    BitRow filled = 0;
    image.ForEachRun(frame.y0 + y, frame.x0, frame.x1,
                     [&](int begin, int end, uint32_t value) noexcept {
                       const BitRow span = BitRange(begin - frame.x0, end - frame.x0);
                       inside |= BitsIf(value != 0, span);
                       filled |= BitsIf(value == full, span);
                     });
    occupancy.some_inside[y] = inside;
    occupancy.some_outside[y] = ~filled;
  }
  return occupancy;
}

void FindStrips(const BitPlane& bits, std::vector<Strip>& strips) {
  strips.clear();
  BitRow any = 0;
  for (const BitRow& row : bits) any |= row;
  for (int column = 0; column < kBlockColumns; ++column) {
    if (SegmentBits(any, column) == 0) continue;
    BitRow rows = 0;
    for (int half = 1; half >= 0; --half) {
      uint64_t word = 0;
      for (int y = 63; y >= 0; --y)
        word = 2 * word + (SegmentBits(bits[64 * half + y], column) != 0);
      rows = rows << 64 | word;
    }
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
