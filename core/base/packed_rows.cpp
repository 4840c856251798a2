#include "core/base/packed_rows.h"

#include <libdeflate.h>

#include <new>

#include "core/base/run_image.h"

namespace vatplan {
namespace {

constexpr int kPackedBandRows = 128;

void PutCount(uint32_t count, std::string& bytes) {
  for (; count >= 0x80; count >>= 7) bytes += static_cast<char>(count | 0x80);
  bytes += static_cast<char>(count);
}

uint32_t TakeCount(const uint8_t*& at) noexcept {
  uint32_t count = *at & 0x7F;
  for (int shift = 7; *at++ >= 0x80; shift += 7) count |= (*at & 0x7FU) << shift;
  return count;
}

// Follows the places where the row before turns lit or black. Those of the next row are seldom far
// from them, so a long step is best told from there.
class TurnGuide {
 public:
  void NextRow() noexcept {
    before_.swap(own_);
    own_.clear();
    next_ = 0;
  }

  // The place of the first turn that lies well beyond this column, or the column itself.
  int After(int x) noexcept {
    while (next_ < before_.size() && before_[next_] <= x + kShortStep) ++next_;
    return next_ < before_.size() ? before_[next_] : x;
  }

  void Add(int x) { own_.push_back(x); }

  static constexpr int kShortStep = 6;

 private:
  std::vector<int> before_;
  std::vector<int> own_;
  size_t next_ = 0;
};

// The steps from run to run, and then the runs' values: each deflates better apart.
std::string BandBytes(const GreyImage& image, int first_row, int end_row, uint32_t& run_count) {
  std::string steps;
  std::string values;
  TurnGuide guide;
  for (int y = first_row; y < end_row; ++y, guide.NextRow()) {
    PutCount(static_cast<uint32_t>(image.row(y).size()), steps);
    int x = 0;
    for (const Run<uint8_t> run : image.row(y)) {
      const int start = static_cast<int>(run.start);
      values += static_cast<char>(run.value);
      if (start - x <= TurnGuide::kShortStep) {
        steps += static_cast<char>(start - x);
      } else {
        const int off = start - guide.After(x);
        PutCount(TurnGuide::kShortStep + 1 + (off < 0 ? -2 * off - 1 : 2 * off), steps);
        guide.Add(start);
      }
      x = start;
    }
  }
  run_count = static_cast<uint32_t>(values.size());
  return steps + values;
}

}  // namespace

PackedRows::PackedRows(const GreyImage& image) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> deflater(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!deflater) throw std::bad_alloc();
  Store store = {image.first_row(), image.end_row(), image.run_count(), image.Bounds(), {}};
  std::string room;
  for (int y = store.first_row; y < store.end_row; y += kPackedBandRows) {
    uint32_t run_count = 0;
    const std::string bytes = BandBytes(image, y, y + kPackedBandRows, run_count);
    room.resize(libdeflate_deflate_compress_bound(deflater.get(), bytes.size()));
    const size_t size = libdeflate_deflate_compress(deflater.get(), bytes.data(), bytes.size(),
                                                    room.data(), room.size());
    store.bands.push_back({room.substr(0, size), static_cast<uint32_t>(bytes.size()), run_count});
  }
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  opened_ = std::make_unique<std::atomic<const GreyImage*>[]>(store.bands.size());
  store_ = std::make_shared<Store>(std::move(store));
}

PackedRows::PackedRows(const PackedRows& other) : store_(other.store_) {
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  if (store_) opened_ = std::make_unique<std::atomic<const GreyImage*>[]>(store_->bands.size());
}

PackedRows& PackedRows::operator=(PackedRows other) noexcept {
  store_.swap(other.store_);
  opened_.swap(other.opened_);
  return *this;
}

size_t PackedRows::ByteCount() const noexcept {
  size_t count = 0;
  for (const Band& band : store_->bands) count += band.deflated.size();
  return count;
}

GreyImage PackedRows::Unpack(int band) const {
  const Band& packed = store_->bands[band];
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  std::vector<uint8_t> bytes(packed.byte_count);
  if (!inflater ||
      libdeflate_deflate_decompress(inflater.get(), packed.deflated.data(), packed.deflated.size(),
                                    bytes.data(), bytes.size(), nullptr) != LIBDEFLATE_SUCCESS) {
    throw std::bad_alloc();
  }
  GreyImage image;
  image.Reserve(packed.run_count);
  const uint8_t* step = bytes.data();
  const uint8_t* value = bytes.data() + (packed.byte_count - packed.run_count);
  TurnGuide guide;
  for (int row = 0; row < kPackedBandRows; ++row, guide.NextRow()) {
    image.BeginRow(store_->first_row + band * kPackedBandRows + row);
    int x = 0;
    for (uint32_t runs = TakeCount(step); runs > 0; --runs) {
      const int code = static_cast<int>(TakeCount(step)) - (TurnGuide::kShortStep + 1);
      if (code < 0) {
        x += code + TurnGuide::kShortStep + 1;
      } else {
        guide.Add(x = guide.After(x) + (code % 2 == 0 ? code / 2 : -(code + 1) / 2));
      }
      image.SetFrom(x, *value++);
    }
  }
  return image;
}

std::span<const Run<uint8_t>> PackedRows::Row(int y) const noexcept {
  if (y < store_->first_row || y >= store_->end_row) return {};
  const int band = (y - store_->first_row) / kPackedBandRows;
  const GreyImage* rows = opened_[band].load(std::memory_order_acquire);
  if (!rows) {
    auto made = std::make_unique<const GreyImage>(Unpack(band));
    // If another thread came first, this takes its rows.
    if (opened_[band].compare_exchange_strong(rows, made.get())) rows = made.release();
  }
  return rows->row(y);
}

void PackedRows::Forget() noexcept {
  for (size_t band = 0; store_ && band < store_->bands.size(); ++band) {
    if (opened_[band].load(std::memory_order_relaxed)) delete opened_[band].exchange(nullptr);
  }
}

}  // namespace vatplan
