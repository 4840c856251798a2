#include "core/geometry/outline.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace vatplan {

std::vector<Polyline> Outlines(const Section& section) {
  // Neighbouring triangles are cut at exactly the same point.
  std::multimap<Point2, Point2> ends_by_start;
  for (const Edge& edge : section) {
    const Point2 start = {edge.x0, edge.y0};
    const Point2 end = {edge.x1, edge.y1};
    if (start != end) ends_by_start.emplace(start, end);
  }
  std::vector<Polyline> lines;
  while (!ends_by_start.empty()) {
    Polyline& line = lines.emplace_back(1, ends_by_start.begin()->first);
    for (auto next = ends_by_start.begin();
         next != ends_by_start.end() && next->first == line.back();
         next = ends_by_start.lower_bound(line.back())) {
      line.push_back(next->second);
      ends_by_start.erase(next);
    }
  }
  return lines;
}

Polyline Simplified(const Polyline& line, double tolerance) {
  if (line.size() < 3) return line;
  Polyline kept = {line.front()};
  std::vector<size_t> ends = {line.size() - 1};
  for (size_t start = 0; !ends.empty();) {
    size_t farthest = start;
    double largest = tolerance;
    for (size_t i = start + 1; i < ends.back(); ++i) {
      const double distance =
          Length(line[i] - NearestOnSegment(line[i], line[start], line[ends.back()]));
      if (distance <= largest) continue;
      largest = distance;
      farthest = i;
    }
    if (farthest != start) {
      ends.push_back(farthest);
      continue;
    }
    start = ends.back();
    ends.pop_back();
    kept.push_back(line[start]);
  }
  return kept;
}

}  // namespace vatplan
