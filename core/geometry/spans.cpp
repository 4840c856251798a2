#include "core/geometry/spans.h"

#include <algorithm>
#include <numeric>

namespace vatplan {

std::vector<LineSpan> SpansInside(const Section& section, const SampleAxis& lines) {
  struct Hit {
    double at;
    int turn;
  };
  const auto line_from = [&](double y) noexcept {
    return static_cast<int>(
        std::ceil(std::clamp((y - lines.start) / lines.step - 0.5, 0.0, 1.0 * lines.count)));
  };
  const auto for_each_hit = [&](const auto& visit) noexcept {
    for (const Edge& edge : section) {
      const int end = line_from(std::max(edge.y0, edge.y1));
      for (int line = line_from(std::min(edge.y0, edge.y1)); line < end; ++line) visit(edge, line);
    }
  };
  std::vector<size_t> starts(lines.count + 1);
  for_each_hit([&](const Edge&, int line) noexcept { ++starts[line]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Hit> hits(starts.back());
  for_each_hit([&](const Edge& edge, int line) noexcept {
    const double share = std::clamp((lines.Centre(line) - edge.y0) / (edge.y1 - edge.y0), 0.0, 1.0);
    hits[--starts[line]] = {edge.x0 + share * (edge.x1 - edge.x0), edge.y1 > edge.y0 ? 1 : -1};
  });

  constexpr double kTouching = 1e-6;
  std::vector<LineSpan> spans;
  for (int line = 0; line < lines.count; ++line) {
    const std::span<Hit> own(hits.data() + starts[line], hits.data() + starts[line + 1]);
    std::sort(own.begin(), own.end(),
              [](const Hit& a, const Hit& b) noexcept { return a.at < b.at; });
    int winding = 0;
    for (size_t i = 0; i + 1 < own.size(); ++i) {
      if ((winding += own[i].turn) == 0 || own[i + 1].at - own[i].at < kTouching) continue;
      if (spans.empty() || spans.back().line != line ||
          spans.back().end < own[i].at - 10 * kTouching) {
        spans.push_back({line, own[i].at, 0});
      }
      spans.back().end = own[i + 1].at;
    }
  }
  return spans;
}

Section SeenAlong(Section section, const Point2& way) {
  for (Edge& edge : section) {
    const Point2 from = {edge.x0, edge.y0};
    const Point2 to = {edge.x1, edge.y1};
    edge = {Dot(way, from), Cross(way, from), Dot(way, to), Cross(way, to)};
  }
  return section;
}

std::array<Point2, 2> ExtentOf(const Section& section) {
  if (section.empty()) return {};
  Point2 low = {section[0].x0, section[0].y0};
  Point2 high = low;
  for (const Edge& edge : section) {
    low = {std::min({low[0], edge.x0, edge.x1}), std::min({low[1], edge.y0, edge.y1})};
    high = {std::max({high[0], edge.x0, edge.x1}), std::max({high[1], edge.y0, edge.y1})};
  }
  return {low, high};
}

RayCaster::RayCaster(const Section& section, double reach) : reach_(reach) {
  constexpr double kMostCells = 200;
  const std::array<Point2, 2> extent = ExtentOf(section);
  low_ = extent[0];
  const Point2 size = extent[1] - low_;
  cell_ = std::max({reach, size[0] / kMostCells, size[1] / kMostCells});
  counts_ = {static_cast<int>(size[0] / cell_) + 1, static_cast<int>(size[1] / cell_) + 1};
  const auto for_each_cell = [&](const auto& visit) noexcept {
    for (const Edge& edge : section) {
      const Point2 from = {edge.x0, edge.y0};
      const Point2 way = Point2{edge.x1, edge.y1} - from;
      const int parts = static_cast<int>(Length(way) / cell_) + 1;
      for (int part = 0; part < parts; ++part) {
        const Point2 a = from + 1.0 * part / parts * way;
        const Point2 b = from + (part + 1.0) / parts * way;
        for (int y = CellOf(std::min(a[1], b[1]), 1); y <= CellOf(std::max(a[1], b[1]), 1); ++y) {
          for (int x = CellOf(std::min(a[0], b[0]), 0); x <= CellOf(std::max(a[0], b[0]), 0); ++x) {
            visit(y * counts_[0] + x, edge);
          }
        }
      }
    }
  };
  starts_.resize(static_cast<size_t>(counts_[0]) * counts_[1] + 1);
  for_each_cell([&](int cell, const Edge&) noexcept { ++starts_[cell]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  edges_.resize(starts_.back());
  for_each_cell([&](int cell, const Edge& edge) noexcept { edges_[--starts_[cell]] = edge; });
}

int RayCaster::CellOf(double coordinate, int axis) const noexcept {
  return static_cast<int>(std::clamp((coordinate - low_[axis]) / cell_, 0.0, counts_[axis] - 1.0));
}

double RayCaster::Cast(const Point2& from, const Point2& way) const noexcept {
  const Point2 to = from + reach_ * way;
  const int left = CellOf(std::min(from[0], to[0]), 0);
  const int right = CellOf(std::max(from[0], to[0]), 0);
  double nearest = reach_;
  for (int y = CellOf(std::min(from[1], to[1]), 1); y <= CellOf(std::max(from[1], to[1]), 1); ++y) {
    for (int i = starts_[y * counts_[0] + left]; i < starts_[y * counts_[0] + right + 1]; ++i) {
      const Point2 a = Point2{edges_[i].x0, edges_[i].y0} - from;
      const Point2 b = Point2{edges_[i].x1, edges_[i].y1} - from;
      if ((Cross(way, a) > 0) == (Cross(way, b) > 0)) continue;
      const double distance = Cross(a, b) / Cross(way, b - a);
      if (distance >= 0) nearest = std::min(nearest, distance);
    }
  }
  return nearest;
}

}  // namespace vatplan
