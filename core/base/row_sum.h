#pragma once

#include <algorithm>
#include <climits>
#include <cstdint>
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

  // Adds a row of a RunImage, each value counted as term(value).
  template <typename Row, typename Term>
  void AddRow(const Row& row, const Term& term) noexcept {
    Sum previous = 0;
    for (const auto& run : row) {
      const Sum current = term(run.value);
      AddStep(run.start, current - previous);
      previous = current;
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
