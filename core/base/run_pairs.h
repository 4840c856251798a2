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

}  // namespace vatplan
