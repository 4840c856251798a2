#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/box.h"
#include "core/base/image.h"

namespace vatplan {

// A row holds `value` from column `start` up to the start of its next run.
template <typename Value>
struct Run {
  uint32_t start : 24;
  Value value;

  bool operator==(const Run& other) const { return start == other.start && value == other.value; }
};

// An unbounded image that is zero except where its runs say otherwise, so that memory follows the
// outline and not the area. Neighbouring runs differ, and each row's last run is zero.
template <typename Value>
class RunImage {
 public:
  using Row = std::span<const Run<Value>>;

  bool empty() const { return runs_.empty(); }
  size_t run_count() const { return runs_.size(); }
  int first_row() const { return first_row_; }
  int end_row() const { return first_row_ + static_cast<int>(row_starts_.size()); }

  Row row(int y) const noexcept {
    if (y < first_row_ || y >= end_row()) return {};
    const size_t index = y - first_row_;
    const size_t end = index + 1 < row_starts_.size() ? row_starts_[index + 1] : runs_.size();
    return {runs_.data() + row_starts_[index], end - row_starts_[index]};
  }

  Value At(int x, int y) const noexcept {
    const Row runs = row(y);
    const size_t after = RunsUpTo(runs, x);
    return after == 0 ? Value{} : runs[after - 1].value;
  }

  // Calls visit(begin, end, value) for the non-zero spans of row y, clipped to x0 <= x < x1.
  template <typename Visit>
  void ForEachSpan(int y, int x0, int x1, const Visit& visit) const {
    const Row runs = row(y);
    const size_t after = RunsUpTo(runs, x0);
    for (size_t i = after == 0 ? 0 : after - 1; i + 1 < runs.size(); ++i) {
      const int start = runs[i].start;
      if (start >= x1) break;
      if (runs[i].value == Value{}) continue;
      visit(std::max(start, x0), std::min<int>(runs[i + 1].start, x1), runs[i].value);
    }
  }

  // Calls visit(y, begin, end, value) for every non-zero span.
  template <typename Visit>
  void ForEachSpan(const Visit& visit) const {
    for (int y = first_row_; y < end_row(); ++y) {
      const Row runs = row(y);
      for (size_t i = 0; i + 1 < runs.size(); ++i) {
        if (runs[i].value == Value{}) continue;
        visit(y, static_cast<int>(runs[i].start), static_cast<int>(runs[i + 1].start),
              runs[i].value);
      }
    }
  }

  Box Bounds() const {
    Box bounds;
    for (int y = first_row_; y < end_row(); ++y) {
      const Row runs = row(y);
      if (runs.empty()) continue;
      bounds = Union(bounds, {static_cast<int>(runs.front().start), y,
                              static_cast<int>(runs.back().start), y + 1});
    }
    return bounds;
  }

  // Building goes row by row, downwards; rows may be skipped.
  void BeginRow(int y) {
    if (runs_.empty()) {
      first_row_ = y;
      row_starts_.clear();
    }
    assert(y >= end_row() && (runs_.empty() || runs_.back().value == Value{}));
    while (end_row() <= y) row_starts_.push_back(static_cast<uint32_t>(runs_.size()));
  }

  // The open row holds `value` from column x on. Columns must not decrease.
  void SetFrom(int x, Value value) {
    const size_t row_start = row_starts_.back();
    if (runs_.size() > row_start && static_cast<int>(runs_.back().start) == x) runs_.pop_back();
    assert(x >= 0 && (runs_.size() == row_start || static_cast<int>(runs_.back().start) < x));
    const Value previous = runs_.size() > row_start ? runs_.back().value : Value{};
    if (value != previous) runs_.push_back({static_cast<uint32_t>(x), value});
  }

  void SetSpan(int begin, int end, Value value) {
    SetFrom(begin, value);
    SetFrom(end, Value{});
  }

  // Adds the rows of an image that lies below this one.
  void Append(const RunImage& below) {
    for (int y = below.first_row(); y < below.end_row(); ++y) {
      BeginRow(y);
      runs_.insert(runs_.end(), below.row(y).begin(), below.row(y).end());
    }
  }

  void Reserve(size_t runs) { runs_.reserve(runs); }

  void ShrinkToFit() {
    runs_.shrink_to_fit();
    row_starts_.shrink_to_fit();
  }

  bool operator==(const RunImage& other) const {
    if (runs_ != other.runs_) return false;
    for (int y = first_row_; y < end_row(); ++y) {
      if (row(y).size() != other.row(y).size()) return false;
    }
    return true;
  }

 private:
  // How many of a row's runs start at or before column x.
  static size_t RunsUpTo(Row runs, int x) noexcept {
    // Without branches, which a search cannot help mispredicting.
    if (runs.empty()) return 0;
    size_t first = 0;
    for (size_t count = runs.size(); count > 1; count -= count / 2) {
      first += static_cast<int>(runs[first + count / 2].start) <= x ? count / 2 : 0;
    }
    return first + (static_cast<int>(runs[first].start) <= x);
  }

  int first_row_ = 0;
  std::vector<uint32_t> row_starts_;
  std::vector<Run<Value>> runs_;
};

using GreyImage = RunImage<uint8_t>;

inline GreyImage RunsOf(const Image<uint8_t>& image) {
  GreyImage runs;
  for (int y = 0; y < image.height; ++y) {
    runs.BeginRow(y);
    for (int x = 0; x < image.width; ++x) runs.SetFrom(x, image.at(x, y));
    runs.SetFrom(image.width, 0);
  }
  return runs;
}

// The image with convert(value) in place of each value. Zero must stay zero.
template <typename Value, typename Convert>
GreyImage MapValues(const RunImage<Value>& image, const Convert& convert) {
  GreyImage mapped;
  mapped.Reserve(image.run_count());
  for (int y = image.first_row(); y < image.end_row(); ++y) {
    mapped.BeginRow(y);
    for (const Run<Value>& run : image.row(y)) mapped.SetFrom(run.start, convert(run.value));
  }
  mapped.ShrinkToFit();
  return mapped;
}

}  // namespace vatplan
