#pragma once

namespace vatplan {

// How well a figure is known: it lies from `low` to `high`, and most likely near `typical`.
struct FigureRange {
  // A range belongs to the value that it was given with, so setting another makes a figure exact.
  bool Holds(double value) const { return low < high && value == typical; }

  bool operator==(const FigureRange&) const = default;

  double low = 0;
  double typical = 0;
  double high = 0;
};

// The range of a figure, which has no width if it is exact.
inline FigureRange Bounded(double value, const FigureRange& range) {
  return range.Holds(value) ? range : FigureRange{value, value, value};
}

}  // namespace vatplan
