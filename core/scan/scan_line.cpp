#include "core/scan/scan_line.h"

#include <algorithm>

namespace vatplan {

void ScanLine::Reverse() {
  std::reverse(points.begin(), points.end());
  std::reverse(inks.begin(), inks.end());
}

ScanLine EvenLine(Polyline points, const Ink& ink) {
  const size_t pieces = points.size() - 1;
  return {std::move(points), std::vector(pieces, ink)};
}

void LineBuilder::Add(const Point2& from, const Point2& to, const Ink& ink, bool straight_on) {
  // About where a jump becomes quicker.
  constexpr double kLongestDarkMm = 0.8;
  dark_mm_ = ink.mj_per_mm > 0 ? 0 : dark_mm_ + Length(to - from);
  if (dark_mm_ > kLongestDarkMm) End();
  if (line_.points.empty()) {
    if (ink.mj_per_mm <= 0) return;
    line_.points.push_back(from);
  } else if (straight_on && ink == line_.inks.back()) {
    line_.points.back() = to;
    return;
  }
  line_.points.push_back(to);
  line_.inks.push_back(ink);
}

void LineBuilder::End() {
  while (!line_.inks.empty() && line_.inks.back().mj_per_mm <= 0) {
    line_.inks.pop_back();
    line_.points.pop_back();
  }
  if (!line_.inks.empty()) lines_.push_back(std::move(line_));
  line_ = {};
}

}  // namespace vatplan
