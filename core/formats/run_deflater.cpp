#include "core/formats/run_deflater.h"

#include <array>
#include <cstring>

namespace vatplan {
namespace {

constexpr int kSymbols = 286;
constexpr int kEndOfBlock = 256;
constexpr int kLongestMatchSymbol = 285;
constexpr int kLongestMatch = 258;
constexpr int kShortestMatch = 3;
constexpr uint64_t kAdlerModulus = 65521;

// One code serves every stream. The longest match takes one bit, and the only distance, 1, takes
// another. The other symbols share the rest of the code evenly, which leaves 58 a bit longer.
constexpr int CodeLength(int symbol) {
  if (symbol == kLongestMatchSymbol) return 1;
  return symbol >= 190 && symbol < 248 ? 10 : 9;
}

// Canonical Huffman codes, with their bits reversed for writing.
constexpr std::array<uint16_t, kSymbols> MakeCodes() {
  std::array<uint16_t, kSymbols> codes = {};
  int code = 0;
  for (int length = 1; length <= 10; ++length, code <<= 1) {
    for (int symbol = 0; symbol < kSymbols; ++symbol) {
      if (CodeLength(symbol) != length) continue;
      for (int bit = 0; bit < length; ++bit) {
        codes[symbol] |= (code >> bit & 1) << (length - 1 - bit);
      }
      ++code;
    }
  }
  return codes;
}

constexpr std::array<uint16_t, kSymbols> kCodes = MakeCodes();

}  // namespace

RunDeflater::RunDeflater() : bytes_(1 << 16, '\0') {
  PutBits(0x0178, 16);
  PutBits(1, 1);  // the last block
  PutBits(2, 2);  // with its own codes
  PutBits(kSymbols - 257, 5);
  PutBits(2 - 1, 5);  // two distance codes, because some decoders want a complete set
  // The code for the code lengths: 9 is 0, 1 is 10, and 10 is 11.
  constexpr std::array kLengthOrder = {16, 17, 18, 0,  8, 7,  9, 6,  10,
                                       5,  11, 4,  12, 3, 13, 2, 14, 1};
  PutBits(kLengthOrder.size() - 4, 4);
  for (const int length : kLengthOrder) {
    PutBits(length == 9 ? 1 : length == 1 || length == 10 ? 2 : 0, 3);
  }
  for (int symbol = 0; symbol < kSymbols + 2; ++symbol) {
    const int length = symbol < kSymbols ? CodeLength(symbol) : 1;
    PutBits(length == 9 ? 0 : length == 1 ? 0b01 : 0b11, length == 9 ? 1 : 2);
  }
}

void RunDeflater::PutBits(uint32_t bits, int count) noexcept {
  pending_bits_ |= uint64_t{bits} << pending_count_;
  pending_count_ += count;
  std::memcpy(&bytes_[size_], &pending_bits_, sizeof(pending_bits_));
  size_ += pending_count_ / 8;
  pending_bits_ >>= pending_count_ & ~7;
  pending_count_ %= 8;
}

void RunDeflater::PutSymbol(int symbol) noexcept { PutBits(kCodes[symbol], CodeLength(symbol)); }

void RunDeflater::PutZeroBits(uint64_t count) noexcept {
  // The bytes ahead are zero already.
  count += pending_count_;
  size_ += count / 8;
  pending_count_ = static_cast<int>(count % 8);
  if (count >= 8) pending_bits_ = 0;
}

void RunDeflater::Flush() noexcept {
  if (count_ == 0) return;
  if (const size_t needed = size_ + count_ / 1000 + 64; needed > bytes_.size()) {
    bytes_.resize(2 * needed);
  }
  // The sums have room for many short runs before they must be reduced.
  adler_high_ += count_ * adler_low_ + count_ * (count_ + 1) / 2 % kAdlerModulus * value_;
  adler_low_ += count_ * value_;
  if (adler_low_ >> 28 != 0 || adler_high_ >> 62 != 0) {
    adler_low_ %= kAdlerModulus;
    adler_high_ %= kAdlerModulus;
  }

  PutSymbol(value_);
  const uint64_t repeats = count_ - 1;
  count_ = 0;
  if (repeats == 0) return;
  PutZeroBits(2 * (repeats / kLongestMatch));
  const auto rest = static_cast<int>(repeats % kLongestMatch);
  if (rest < kShortestMatch) {
    for (int i = 0; i < rest; ++i) PutSymbol(value_);
    return;
  }
  // After the first eight, each four length symbols take one more extra bit.
  const int excess = rest - kShortestMatch;
  const int extra_bits = excess < 8 ? 0 : 29 - __builtin_clz(excess);
  PutSymbol(257 + 4 * extra_bits + (excess >> extra_bits));
  PutBits(excess & ((1 << extra_bits) - 1), extra_bits + 1);  // and the distance's zero bit
}

std::string RunDeflater::Finish() {
  Flush();
  PutSymbol(kEndOfBlock);
  PutBits(0, (8 - pending_count_) % 8);
  for (const uint64_t half : {adler_high_ % kAdlerModulus, adler_low_ % kAdlerModulus}) {
    PutBits(half >> 8, 8);
    PutBits(half & 0xFF, 8);
  }
  bytes_.resize(size_);
  return std::move(bytes_);
}

}  // namespace vatplan
