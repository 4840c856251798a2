#pragma once

#include "core/dose/scan_model.h"
#include "core/geometry/plane.h"

namespace vatplan {

// What a piece of a line gets.
struct Ink {
  float mj_per_mm = 0;
  ScanFeature feature = ScanFeature::kNone;

  bool operator==(const Ink&) const = default;
};

// Drawn in one go, on the plate, in millimetres. Each piece between two points has its ink.
struct ScanLine {
  Polyline points;
  std::vector<Ink> inks;
  double speed_mm_s = 0;  // set when it is timed

  void Reverse();
};

// Lines that are drawn in their order, or in the reverse.
using ScanBlock = std::vector<ScanLine>;
// Blocks that may be drawn in any order.
using ScanPass = std::vector<ScanBlock>;

ScanLine EvenLine(Polyline points, const Ink& ink);

// Joins pieces into lines. Lines start and end lit, and a long dark stretch parts them.
class LineBuilder {
 public:
  explicit LineBuilder(std::vector<ScanLine>& lines) : lines_(lines) {}

  // `straight_on` says that it continues the last piece without a bend.
  void Add(const Point2& from, const Point2& to, const Ink& ink, bool straight_on);
  void End();

 private:
  std::vector<ScanLine>& lines_;
  ScanLine line_;
  double dark_mm_ = 0;
};

}  // namespace vatplan
