#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/base/box.h"

namespace vatplan {

template <typename Value>
struct Run;
template <typename Value>
class RunImage;

// A GreyImage's rows, compressed in bands. A band is unpacked when any thread first reads it, and
// stays so until Forget. Copies share what is compressed, and start with nothing unpacked.
class PackedRows {
 public:
  PackedRows() noexcept;
  explicit PackedRows(const RunImage<uint8_t>& image);
  PackedRows(const PackedRows& other);
  PackedRows(PackedRows&& other) noexcept;
  PackedRows& operator=(PackedRows other) noexcept;
  ~PackedRows() {
    if (opened_) Forget();
  }

  explicit operator bool() const noexcept { return store_ != nullptr; }
  int end_row() const noexcept { return store_->end_row; }
  size_t run_count() const noexcept { return store_->run_count; }
  const Box& bounds() const noexcept { return store_->bounds; }
  size_t ByteCount() const noexcept;

  std::span<const Run<uint8_t>> Row(int y) const noexcept;
  void Forget() noexcept;

 private:
  struct Band {
    std::string deflated;
    uint32_t byte_count;
    uint32_t run_count;
  };
  struct Store {
    int first_row;
    int end_row;
    size_t run_count;
    Box bounds;
    std::vector<Band> bands;
  };

  RunImage<uint8_t> Unpack(int band) const;

  std::shared_ptr<const Store> store_;
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): atomics cannot move, so a vector would not do.
  std::unique_ptr<std::atomic<const RunImage<uint8_t>*>[]> opened_;
};

inline PackedRows::PackedRows() noexcept = default;
inline PackedRows::PackedRows(PackedRows&& other) noexcept = default;

}  // namespace vatplan
