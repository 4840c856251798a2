#pragma once

#include <cstdint>
#include <string>

namespace vatplan {

// Writes a zlib stream (RFC 1950 and 1951) straight from runs of equal bytes, checksum included,
// so that a mostly black layer of 59 million pixels costs only its runs.
class RunDeflater {
 public:
  RunDeflater();

  void Add(uint8_t value, uint64_t count) noexcept {
    if (count == 0) return;
    if (value != value_) Flush();
    value_ = value;
    count_ += count;
  }

  std::string Finish();

 private:
  void Flush() noexcept;
  void PutBits(uint32_t bits, int count) noexcept;
  void PutSymbol(int symbol) noexcept;
  void PutZeroBits(uint64_t count) noexcept;

  std::string bytes_;  // zero past the bits that were put
  size_t size_ = 0;
  uint64_t pending_bits_ = 0;
  int pending_count_ = 0;
  uint8_t value_ = 0;
  uint64_t count_ = 0;
  uint64_t adler_low_ = 1;
  uint64_t adler_high_ = 0;
};

}  // namespace vatplan
