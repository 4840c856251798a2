#pragma once

#include "core/geometry/polygons.h"
#include "core/geometry/spans.h"
#include "core/scan/scan_line.h"

namespace vatplan {

// The widest hatch at which a Gaussian beam's exposure has this relative standard deviation.
double RippleHatch(double beam_radius, double ripple);

// Lines whose strips fill a range exactly, and are at most `widest` apart.
SampleAxis FittedLines(double low, double high, double widest);

// The unit vector along the longest edge.
Point2 LongestEdgeWay(const Polygons& polygons);

// Gathers parallel lines into blocks that go there and back.
class Serpentine {
 public:
  Serpentine(const Point2& way, ScanPass& pass) : way_(way), pass_(pass) {}

  Point2 PlaceOf(double along, double across) const { return along * way_ + across * Left(way_); }
  // Rows must come in order, and the lines must run along the way.
  void Add(int row, ScanLine line);

 private:
  struct OpenBlock {
    size_t block;
    int row;
    double begin;
    double end;
  };

  Point2 way_;
  ScanPass& pass_;
  std::vector<OpenBlock> open_;
};

// What an area is to get.
struct Fill {
  double hatch_mm;
  double mj_per_mm2;
  ScanFeature feature = ScanFeature::kMiddle;

  Ink InkFor(double spacing_mm) const {
    return {static_cast<float>(mj_per_mm2 * spacing_mm), feature};
  }
};

// Each line has the energy of one hatch.
void AddContours(const Polygons& polygons, const Fill& fill, ScanPass& pass);
void AddHatch(const Section& area, const Point2& way, const Fill& fill, ScanPass& pass);
// In cells of at most this size, along X and Y in turn. `parity` swaps the two.
void AddChess(const Section& area, double cell_mm, int parity, const Fill& fill, ScanPass& pass);

}  // namespace vatplan
