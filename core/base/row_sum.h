#pragma once

#include <algorithm>
#include <climits>
#include <cstdint>
#include <span>
#include <vector>

namespace vatplan {

// Adds up rows that are given as steps, at a cost that follows the steps and not the width.
// Integer sums are exact, and an unsigned Sum can hold several fields side by side.
template <typename Sum>
class RowSum {
 public:
  // Steps may lie at columns 0 to `width`, inclusive.
  explicit RowSum(int width) : steps_(width + 1), touched_(width / 64 + 1) {}

  // The sum changes by `step` from column x on.
  void AddStep(int x, Sum step) noexcept {
    const int word = x / 64;
    steps_[x] += step;
    touched_[word] |= uint64_t{1} << (x % 64);
    first_word_ = std::min(first_word_, word);
    last_word_ = std::max(last_word_, word);
  }

  // Steps of factor * weights[i] at the columns x + i. There are 1 to 64 of them.
  void AddSteps(int x, std::span<const Sum> weights, Sum factor) noexcept {
    const int count = static_cast<int>(weights.size());
    Sum* steps = &steps_[x];
    for (int i = 0; i < count; ++i) steps[i] += factor * weights[i];
    const uint64_t bits = ~uint64_t{0} >> (64 - count);
    const int last = (x + count - 1) / 64;
    touched_[x / 64] |= bits << (x % 64);
    touched_[last] |= bits >> 1 >> (63 - x % 64);
    first_word_ = std::min(first_word_, x / 64);
    last_word_ = std::max(last_word_, last);
  }

  // Adds a row of a RunImage, each value counted as term(value).
  template <typename Row, typename Term>
  void AddRow(const Row& row, const Term& term) noexcept {
    if (row.empty()) return;
    Sum* steps = steps_.data();
    uint64_t* touched = touched_.data();
    Sum previous = 0;
    unsigned word = row.front().start / 64;
    uint64_t bits = touched[word];
    first_word_ = std::min<int>(first_word_, word);
    last_word_ = std::max<int>(last_word_, row.back().start / 64);
    // The bits gather in a register, so that no run waits for the store of the one before.
    for (const auto run : row) {
      const Sum current = term(run.value);
      const unsigned x = run.start;
      steps[x] += current - previous;
      previous = current;
      bits = (x / 64 == word ? bits : touched[x / 64]) | uint64_t{1} << (x % 64);
      word = x / 64;
      touched[word] = bits;
    }
  }

  // Calls visit(x, sum) at each column where the sum changes, left to right, and resets the row.
  template <typename Visit>
  void Drain(const Visit& visit) {
    Sum sum = 0;
    for (int word = first_word_; word <= last_word_; ++word) {
      for (uint64_t bits = touched_[word]; bits != 0; bits &= bits - 1) {
        const int x = word * 64 + __builtin_ctzll(bits);
        if (steps_[x] == 0) continue;
        sum += steps_[x];
        steps_[x] = 0;
        visit(x, sum);
      }
      touched_[word] = 0;
    }
    first_word_ = INT_MAX;
    last_word_ = -1;
  }

 private:
  std::vector<Sum> steps_;
  std::vector<uint64_t> touched_;
  int first_word_ = INT_MAX;
  int last_word_ = -1;
};

}  // namespace vatplan
