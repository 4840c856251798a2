#include "core/scan/hatching.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "core/base/error.h"

namespace vatplan {
namespace {

ScanLine SpanLine(const Serpentine& rows, double begin, double end, double across, const Ink& ink) {
  return {{rows.PlaceOf(begin, across), rows.PlaceOf(end, across)}, {ink}};
}

}  // namespace

double RippleHatch(double beam_radius, double ripple) {
  return beam_radius * std::numbers::pi / std::sqrt(2 * std::log(std::numbers::sqrt2 / ripple));
}

SampleAxis FittedLines(double low, double high, double widest) {
  const int count = std::max(1, static_cast<int>(std::ceil((high - low) / widest - 1e-3)));
  return {low, std::max(high - low, 1e-9) / count, count};
}

Point2 LongestEdgeWay(const Polygons& polygons) {
  Point2 longest = {0, 0};
  for (const Edge& edge : EdgesOf(polygons)) {
    const Point2 way = {edge.x1 - edge.x0, edge.y1 - edge.y0};
    if (Dot(way, way) > Dot(longest, longest)) longest = way;
  }
  return Unit(longest);
}

void Serpentine::Add(int row, ScanLine line) {
  const double begin = Dot(way_, line.points.front());
  const double end = Dot(way_, line.points.back());
  std::erase_if(open_, [&](const OpenBlock& open) noexcept { return open.row < row - 1; });
  auto found = std::find_if(open_.begin(), open_.end(), [&](const OpenBlock& open) noexcept {
    return open.row == row - 1 && open.begin < end && begin < open.end;
  });
  if (found == open_.end()) {
    found = open_.insert(found, {pass_.size(), row, begin, end});
    pass_.emplace_back();
  }
  *found = {found->block, row, begin, end};
  ScanBlock& block = pass_[found->block];
  if (block.size() % 2 == 1) line.Reverse();
  block.push_back(std::move(line));
}

void AddContours(const Polygons& polygons, const Fill& fill, ScanPass& pass) {
  for (const Polyline& line : polygons) {
    pass.push_back({EvenLine(line, {fill.InkFor(fill.hatch_mm).mj_per_mm, ScanFeature::kContour})});
  }
}

void AddHatch(const Section& area, const Point2& way, const Fill& fill, ScanPass& pass) {
  const Section seen = SeenAlong(area, way);
  const auto [low, high] = ExtentOf(seen);
  const SampleAxis lines = FittedLines(low[1], high[1], fill.hatch_mm);
  Serpentine rows(way, pass);
  for (const LineSpan& span : SpansInside(seen, lines)) {
    rows.Add(span.line, SpanLine(rows, span.begin, span.end, lines.Centre(span.line),
                                 fill.InkFor(lines.step)));
  }
}

void AddChess(const Section& area, double cell_mm, int parity, const Fill& fill, ScanPass& pass) {
  for (int axis = 0; axis < 2; ++axis) {
    const Point2 way = axis == 0 ? Point2{1, 0} : Point2{0, 1};
    const Section seen = SeenAlong(area, way);
    const auto [low, high] = ExtentOf(seen);
    const SampleAxis along = FittedLines(low[0], high[0], cell_mm);
    const SampleAxis across = FittedLines(low[1], high[1], cell_mm);
    const int in_cell = FittedLines(0, across.step, fill.hatch_mm).count;
    const SampleAxis lines = {low[1], across.step / in_cell, across.count * in_cell};
    std::map<int, Serpentine> columns;
    for (const LineSpan& span : SpansInside(seen, lines)) {
      // Seen along Y, the cells across count from the other side.
      const int row = axis == 0 ? span.line / in_cell : across.count - 1 - span.line / in_cell;
      for (auto cell = static_cast<int>((span.begin - low[0]) / along.step); cell < along.count;
           ++cell) {
        const double begin = std::max(span.begin, low[0] + cell * along.step);
        const double end = std::min(span.end, low[0] + (cell + 1) * along.step);
        if (begin >= span.end) break;
        if ((cell + row + parity) % 2 != axis) continue;
        Serpentine& rows = columns.try_emplace(cell, way, pass).first->second;
        // The gap in the numbers keeps each cell a block, even where it has one line.
        rows.Add(span.line + span.line / in_cell,
                 SpanLine(rows, begin, end, lines.Centre(span.line), fill.InkFor(lines.step)));
      }
    }
  }
}

}  // namespace vatplan
