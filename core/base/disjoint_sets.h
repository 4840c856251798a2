#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace vatplan {

// Union and find. Each set is named by its lowest member.
class DisjointSets {
 public:
  explicit DisjointSets(size_t count = 0) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  uint32_t Add() { return parents_.emplace_back(static_cast<uint32_t>(parents_.size())); }

  uint32_t Find(uint32_t member) noexcept {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  // Returns whether the two were apart.
  bool Join(uint32_t a, uint32_t b) noexcept {
    a = Find(a);
    b = Find(b);
    parents_[std::max(a, b)] = std::min(a, b);
    return a != b;
  }

 private:
  std::vector<uint32_t> parents_;
};

}  // namespace vatplan
