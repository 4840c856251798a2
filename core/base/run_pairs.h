#pragma once

#include <climits>

#include "core/base/run_image.h"

namespace vatplan {

// Calls visit(begin, end, a, b) for each stretch over which two rows both keep their values, from
// the first run of either to the last.
template <typename A, typename B, typename Visit>
void ForEachPair(std::span<const Run<A>> first, std::span<const Run<B>> second,
                 const Visit& visit) {
  size_t i = 0;
  size_t j = 0;
  A a = {};
  B b = {};
  for (int from = INT_MIN; i < first.size() || j < second.size();) {
    const int next_a = i < first.size() ? static_cast<int>(first[i].start) : INT_MAX;
    const int next_b = j < second.size() ? static_cast<int>(second[j].start) : INT_MAX;
    const int to = std::min(next_a, next_b);
    if (from != INT_MIN) visit(from, to, a, b);
    if (next_a == to) a = first[i++].value;
    if (next_b == to) b = second[j++].value;
    from = to;
  }
}

// The image that has combine(a, b) where these have a and b. Two zeros must give zero.
template <typename Combine>
GreyImage Combined(const GreyImage& first, const GreyImage& second, const Combine& combine) {
  const Unpacked one(first);
  const Unpacked other(second);
  GreyImage combined;
  combined.Reserve(std::max(first.run_count(), second.run_count()));
  const int end_row = std::max(first.end_row(), second.end_row());
  for (int y = std::min((first.empty() ? second : first).first_row(),
                        (second.empty() ? first : second).first_row());
       y < end_row; ++y) {
    combined.BeginRow(y);
    int last = 0;
    ForEachPair(one->row(y), other->row(y), [&](int begin, int end, uint8_t a, uint8_t b) {
      combined.SetFrom(begin, static_cast<uint8_t>(combine(a, b)));
      last = end;
    });
    combined.SetFrom(last, 0);
  }
  combined.ShrinkToFit();
  return combined;
}

}  // namespace vatplan
