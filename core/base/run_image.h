#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/base/box.h"
#include "core/base/image.h"
#include "core/base/packed_rows.h"

namespace vatplan {

// A row holds `value` from column `start` up to the start of its next run.
template <typename Value>
struct Run {
  uint32_t start : 24;
  Value value;

  bool operator==(const Run& other) const { return start == other.start && value == other.value; }
};

// Compilers store the fields piecemeal, and the next read of the run then has to wait for them.
template <typename Value>
Run<Value> MakeRun(int start, Value value) noexcept {
  static_assert(std::endian::native == std::endian::little);
  Run<Value> run = {0, value};
  auto word = static_cast<uint32_t>(start);
  if constexpr (sizeof(Value) == 1) word |= static_cast<uint32_t>(value) << 24;
  std::memcpy(&run, &word, sizeof(word));
  return run;
}

// An unbounded image that is zero except where its runs say otherwise, so that memory follows the
// outline and not the area. Neighbouring runs differ, and each row's last run is zero.
//
// A GreyImage can be packed to a quarter of that. It reads the same, but keeps what it unpacks on
// the way: to read it only once, go through Unpacked.
template <typename Value>
class RunImage {
 public:
  using Row = std::span<const Run<Value>>;

  RunImage() = default;
  // From finished rows. Each of `row_starts` is the index of a row's first run.
  RunImage(int first_row, std::span<const uint32_t> row_starts, Row runs) {
    if (runs.empty()) return;
    while (row_starts.size() > 1 && row_starts[1] == 0) {
      row_starts = row_starts.subspan(1);
      ++first_row;
    }
    while (row_starts.back() == runs.size()) row_starts = row_starts.first(row_starts.size() - 1);
    first_row_ = first_row;
    row_starts_.assign(row_starts.begin(), row_starts.end());
    runs_.assign(runs.begin(), runs.end());
  }

  bool empty() const { return runs_.empty() && !packed_; }
  size_t run_count() const { return packed_ ? packed_.run_count() : runs_.size(); }
  int first_row() const { return first_row_; }
  int end_row() const {
    return packed_ ? packed_.end_row() : first_row_ + static_cast<int>(row_starts_.size());
  }

  Row row(int y) const noexcept {
    if (static_cast<unsigned>(y) - static_cast<unsigned>(first_row_) >= row_starts_.size()) {
      if constexpr (std::is_same_v<Value, uint8_t>) {
        if (packed_) return packed_.Row(y);
      }
      return {};
    }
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
    ForEachRun(y, x0, x1, [&](int begin, int end, Value value) {
      if (value != Value{}) visit(begin, end, value);
    });
  }

  // The same, with the zeros between those spans.
  template <typename Visit>
  void ForEachRun(int y, int x0, int x1, const Visit& visit) const {
    const Row runs = row(y);
    const size_t after = RunsUpTo(runs, x0);
    for (size_t i = after == 0 ? 0 : after - 1; i + 1 < runs.size(); ++i) {
      const int start = runs[i].start;
      if (start >= x1) break;
      visit(std::max(start, x0), std::min<int>(runs[i + 1].start, x1), runs[i].value);
    }
  }

  // Calls visit(y, begin, end, value) for every non-zero span.
  template <typename Visit>
  void ForEachSpan(const Visit& visit) const {
    const std::optional<RunImage> own = packed_ ? std::optional(*this) : std::nullopt;
    for (int y = first_row_, end = end_row(); y < end; ++y) {
      const Row runs = (own ? *own : *this).row(y);
      for (size_t i = 0; i + 1 < runs.size(); ++i) {
        if (runs[i].value == Value{}) continue;
        visit(y, static_cast<int>(runs[i].start), static_cast<int>(runs[i + 1].start),
              runs[i].value);
      }
    }
  }

  Box Bounds() const {
    if (packed_) return packed_.bounds();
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
    if (packed_) UnpackAll();
    if (runs_.empty()) {
      first_row_ = y;
      row_starts_.clear();
    }
    assert(y >= end_row() && (runs_.empty() || runs_.back().value == Value{}));
    while (first_row_ + static_cast<int>(row_starts_.size()) <= y)
      row_starts_.push_back(static_cast<uint32_t>(runs_.size()));
  }

  // The open row holds `value` from column x on. Columns must not decrease.
  void SetFrom(int x, Value value) {
    const size_t row_start = row_starts_.back();
    if (runs_.size() > row_start && static_cast<int>(runs_.back().start) == x) runs_.pop_back();
    assert(x >= 0 && (runs_.size() == row_start || static_cast<int>(runs_.back().start) < x));
    const Value previous = runs_.size() > row_start ? runs_.back().value : Value{};
    if (value != previous) runs_.push_back(MakeRun(x, value));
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

  bool packed() const { return static_cast<bool>(packed_); }
  void Pack() {
    if (runs_.empty()) return;
    packed_ = PackedRows(*this);
    runs_ = std::vector<Run<Value>>();
    row_starts_ = std::vector<uint32_t>();
  }
  // Drops what reading has unpacked. No other thread may be reading.
  void Forget() noexcept { packed_.Forget(); }

  bool operator==(const RunImage& other) const {
    if (run_count() != other.run_count()) return false;
    for (int y = first_row_; y < end_row(); ++y) {
      if (!std::equal(row(y).begin(), row(y).end(), other.row(y).begin(), other.row(y).end()))
        return false;
    }
    return true;
  }

 private:
  void UnpackAll() {
    const RunImage whole = std::exchange(*this, {});
    Append(whole);
  }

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
  PackedRows packed_;
};

using GreyImage = RunImage<uint8_t>;

// An image to read for a while. What that unpacks goes when this does.
template <typename Value>
class Unpacked {
 public:
  explicit Unpacked(const RunImage<Value>& image) : given_(image) {
    if (image.packed()) own_ = image;
  }

  const RunImage<Value>& operator*() const noexcept { return own_.packed() ? own_ : given_; }
  const RunImage<Value>* operator->() const noexcept { return &**this; }

 private:
  const RunImage<Value>& given_;
  RunImage<Value> own_;
};

inline bool AnyPacked(std::span<const GreyImage> layers) {
  return std::any_of(layers.begin(), layers.end(),
                     [](const GreyImage& one) { return one.packed(); });
}

inline void ForgetLayers(std::span<GreyImage> layers, int first, int end) noexcept {
  end = std::min(end, static_cast<int>(layers.size()));
  for (int layer = std::max(0, first); layer < end; ++layer) layers[layer].Forget();
}

// Packs a layer of a job that would be large if all its layers were like this one.
inline void PackIfLarge(int layer_count, GreyImage& layer) {
  constexpr double kMostRuns = 16e6;
  if (static_cast<double>(layer.run_count()) * layer_count > kMostRuns) layer.Pack();
}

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
GreyImage MapValues(const RunImage<Value>& given, const Convert& convert) {
  const Unpacked unpacked(given);
  const RunImage<Value>& image = *unpacked;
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
