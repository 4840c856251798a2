#include "core/geometry/point_raster.h"

#include <algorithm>
#include <numeric>

namespace vatplan {
namespace {

struct RowRange {
  int first;
  int end;
};

}  // namespace

PointRaster RasterisePoints(const Section& section, const SampleAxis& columns,
                            const SampleAxis& rows) {
  const SampleFinder column_at(columns);
  const SampleFinder row_at(rows);
  std::vector<RowRange> ranges;
  ranges.reserve(section.size());
  RowRange all = {rows.count, 0};
  for (const Edge& edge : section) {
    ranges.push_back({row_at(std::min(edge.y0, edge.y1)), row_at(std::max(edge.y0, edge.y1))});
    all = {std::min(all.first, ranges.back().first), std::max(all.end, ranges.back().end)};
  }
  PointRaster raster;
  if (all.end <= all.first) return raster;

  // A counting sort by row. A crossing is twice its column, plus one if its edge runs upwards.
  std::vector<uint32_t> cursors(all.end - all.first + 1);
  for (const RowRange& range : ranges) {
    for (int y = range.first; y < range.end; ++y) ++cursors[y - all.first + 1];
  }
  std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
  std::vector<int> crossings(cursors.back());
  for (size_t i = 0; i < section.size(); ++i) {
    if (ranges[i].first == ranges[i].end) continue;
    const Edge& edge = section[i];
    const double slope = (edge.x1 - edge.x0) / (edge.y1 - edge.y0);
    for (int y = ranges[i].first; y < ranges[i].end; ++y) {
      const int column = column_at(edge.x0 + slope * (rows.Centre(y) - edge.y0));
      crossings[cursors[y - all.first]++] = 2 * column + (edge.y1 > edge.y0 ? 1 : 0);
    }
  }

  auto row_begin = crossings.begin();
  for (int y = all.first; y < all.end; ++y) {
    const auto row_end = crossings.begin() + cursors[y - all.first];
    if (row_begin == row_end) continue;
    std::sort(row_begin, row_end);
    raster.inside.BeginRow(y);
    int winding = 0;
    for (; row_begin != row_end; ++row_begin) {
      winding += (*row_begin & 1) ? 1 : -1;
      raster.inside.SetFrom(*row_begin / 2, winding != 0 && row_begin + 1 != row_end ? 255 : 0);
    }
    if (winding != 0) ++raster.open_rows;
  }
  return raster;
}

}  // namespace vatplan
