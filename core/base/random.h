#pragma once

#include <cstdint>

namespace vatplan {

// Steele, Lea and Flood's SplitMix64, which gives the same numbers on every platform.
class SplitMix {
 public:
  explicit SplitMix(uint64_t seed) : state_(seed) { state_ = Next(); }

  uint64_t Next() noexcept {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }
  // Strictly between 0 and 1.
  double Share() noexcept { return (static_cast<double>(Next() >> 12) + 0.5) * 0x1p-52; }
  int Below(int end) noexcept { return static_cast<int>(Share() * end); }

 private:
  uint64_t state_;
};

}  // namespace vatplan
