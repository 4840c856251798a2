#include "core/geometry/coverage_raster.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <tuple>

namespace vatplan {
namespace {

// The part of an edge within one row, whose top is y = 0 and whose bottom is y = 1.
struct Piece {
  float x_top;
  float x_bottom;
  float y_top;
  float y_bottom;
  int direction;
  int first_cell;
  int row;

  int LastCell() const { return static_cast<int>(std::max(x_top, x_bottom)); }
  float XAt(float y) const {
    return x_top + (x_bottom - x_top) * std::clamp((y - y_top) / (y_bottom - y_top), 0.0f, 1.0f);
  }
};

// Fills one row at a time. Pieces that share cells form a cluster; between clusters the winding is
// a whole number, so each cluster can be resolved alone.
class RowFiller {
 public:
  explicit RowFiller(int width) : width_(width), area_steps_(width + 3) {}

  // The pieces are in the order of their first cells.
  void Fill(std::span<const Piece> pieces, GreyImage& image) noexcept {
    double winding = 0;
    int winding_left = 0;
    while (!pieces.empty()) {
      if (const Piece& piece = pieces[0]; IsLoneEdge(pieces, winding_left)) {
        pieces = pieces.subspan(1);
        winding += piece.direction;
        EmitLoneEdge(piece, winding_left != 0, !pieces.empty(), image);
        winding_left += piece.direction;
        continue;
      }
      int last_cell = pieces[0].first_cell;
      double height = 0;
      size_t count = 0;
      for (; count < pieces.size() && pieces[count].first_cell <= last_cell; ++count) {
        const Piece& piece = pieces[count];
        last_cell = std::max(last_cell, piece.LastCell());
        height += piece.y_bottom - piece.y_top;
        winding += piece.direction * static_cast<double>(piece.y_bottom - piece.y_top);
      }
      const std::span<const Piece> cluster = pieces.first(count);
      pieces = pieces.subspan(count);
      const int winding_right = static_cast<int>(winding + (winding < 0 ? -0.5 : 0.5));
      const bool one_boundary = std::abs(winding_left) + std::abs(winding_right) == 1 &&
                                std::abs(height - 1) < kHeightTolerance;
      if (one_boundary) {
        for (const Piece& piece : cluster) {
          const float piece_height = piece.y_bottom - piece.y_top;
          AddBoundary(piece.x_top, piece.x_bottom, winding_left ? -piece_height : piece_height);
        }
      } else {
        AddBoundariesByBand(cluster, winding_left);
      }
      Emit(cluster[0].first_cell, last_cell, winding_left != 0, image);
      // A row through a hole in the mesh still ends at its last edge.
      const bool inside = winding_right != 0 && !pieces.empty();
      image.SetFrom(std::min(last_cell + 1, width_), inside ? 255 : 0);
      winding_left = winding_right;
    }
  }

 private:
  static constexpr double kHeightTolerance = 1e-3;
  static constexpr int kBandGrid = 256;
  // Area is summed in integers, so that the order of the pieces cannot change the result.
  static constexpr int kFullCell = 1 << 20;

  struct Crossing {
    float x_top;
    float x_bottom;
    int direction;
  };

  static int BandAt(float y) noexcept { return (static_cast<int>(y * 2 * kBandGrid) + 1) / 2; }

  // Most of an outline is single pieces that cross a whole row within two cells.
  bool IsLoneEdge(std::span<const Piece> pieces, int winding_left) const noexcept {
    const Piece& piece = pieces[0];
    const int last_cell = piece.LastCell();
    return piece.y_bottom - piece.y_top == 1 && last_cell <= piece.first_cell + 1 &&
           piece.first_cell + 2 < width_ &&
           (winding_left == 0 || winding_left == -piece.direction) &&
           (pieces.size() == 1 || pieces[1].first_cell > last_cell);
  }

  static void EmitLoneEdge(const Piece& piece, bool inside_left, bool more_follow,
                           GreyImage& image) noexcept {
    const auto cell = static_cast<float>(piece.first_cell);
    const float left = std::min(piece.x_top, piece.x_bottom) - cell;
    const float right = std::max(piece.x_top, piece.x_bottom) - cell;
    // The areas to the left of the piece, in its first cell and in the next.
    const float spill = std::max(0.0f, right - 1);
    const float second = spill * spill / std::max(2 * (right - left), 1e-9f);
    const float first = (left + right) / 2 - second;
    const auto share = [&](float area) noexcept {
      const auto halves = static_cast<int>((inside_left ? area : 1 - area) * 510);
      return static_cast<uint8_t>((halves + 1) / 2);
    };
    const int last_cell = piece.LastCell();
    image.SetFrom(piece.first_cell, share(first));
    if (last_cell > piece.first_cell) image.SetFrom(last_cell, share(second));
    image.SetFrom(last_cell + 1, !inside_left && more_follow ? 255 : 0);
  }

  void AddInCell(int cell, float mean_x, float height) noexcept {
    const int whole = static_cast<int>(height * kFullCell);
    const int left = static_cast<int>(height * kFullCell * (mean_x - static_cast<float>(cell)));
    area_steps_[cell] += whole - left;
    area_steps_[cell + 1] += left;
  }

  // Adds `height` times the area to the right of a straight boundary.
  void AddBoundary(float x_a, float x_b, float height) noexcept {
    const float left = std::min(x_a, x_b);
    const float right = std::max(x_a, x_b);
    const int first = static_cast<int>(left);
    const int last = static_cast<int>(right);
    if (first == last) return AddInCell(first, (left + right) / 2, height);
    const float height_per_x = height / (right - left);
    for (int cell = first; cell <= last; ++cell) {
      const float from = std::max(left, static_cast<float>(cell));
      const float to = std::min(right, static_cast<float>(cell + 1));
      AddInCell(cell, (from + to) / 2, (to - from) * height_per_x);
    }
  }

  // Cuts the row into bands at the pieces' ends, and keeps what separates inside from outside.
  void AddBoundariesByBand(std::span<const Piece> cluster, int winding_left) noexcept {
    cuts_.assign({0, kBandGrid});
    for (const Piece& piece : cluster) {
      cuts_.push_back(BandAt(piece.y_top));
      cuts_.push_back(BandAt(piece.y_bottom));
    }
    std::sort(cuts_.begin(), cuts_.end());
    cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
    for (size_t band = 0; band + 1 < cuts_.size(); ++band) {
      const float top = static_cast<float>(cuts_[band]) / kBandGrid;
      const float bottom = static_cast<float>(cuts_[band + 1]) / kBandGrid;
      const float middle = (top + bottom) / 2;
      crossings_.clear();
      for (const Piece& piece : cluster) {
        if (piece.y_top > middle || piece.y_bottom <= middle) continue;
        crossings_.push_back({piece.XAt(top), piece.XAt(bottom), piece.direction});
      }
      std::sort(crossings_.begin(), crossings_.end(), [](const Crossing& a, const Crossing& b) {
        return std::tuple(a.x_top + a.x_bottom, a.x_top, a.direction) <
               std::tuple(b.x_top + b.x_bottom, b.x_top, b.direction);
      });
      int winding = winding_left;
      for (const Crossing& crossing : crossings_) {
        if (winding == 0) AddBoundary(crossing.x_top, crossing.x_bottom, bottom - top);
        winding += crossing.direction;
        if (winding == 0) AddBoundary(crossing.x_top, crossing.x_bottom, top - bottom);
      }
    }
  }

  void Emit(int first_cell, int last_cell, bool inside_left, GreyImage& image) noexcept {
    int area = inside_left ? kFullCell : 0;
    for (int cell = first_cell; cell <= last_cell; ++cell) {
      area += area_steps_[cell];
      area_steps_[cell] = 0;
      const int share = (std::clamp(area, 0, kFullCell) * 255 + kFullCell / 2) / kFullCell;
      if (cell < width_) image.SetFrom(cell, static_cast<uint8_t>(share));
    }
    area_steps_[last_cell + 1] = area_steps_[last_cell + 2] = 0;
  }

  int width_;
  std::vector<int> area_steps_;
  std::vector<int> cuts_;
  std::vector<Crossing> crossings_;
};

// An edge in cell units, pointing down the rows, with the rows that it reaches into.
struct CellEdge {
  Edge line;
  int direction;
  int first_row;
  int end_row;
};

CellEdge ToCells(const Edge& edge, const SampleAxis& columns, const SampleAxis& rows) noexcept {
  Edge line = {(edge.x0 - columns.start) / columns.step, (edge.y0 - rows.start) / rows.step,
               (edge.x1 - columns.start) / columns.step, (edge.y1 - rows.start) / rows.step};
  const int direction = line.y1 >= line.y0 ? 1 : -1;
  if (direction < 0) line = {line.x1, line.y1, line.x0, line.y0};
  const double row_count = rows.count;
  const double end = std::clamp(line.y1, 0.0, row_count);
  return {line, direction, static_cast<int>(std::clamp(line.y0, 0.0, row_count)),
          static_cast<int>(end) + (static_cast<int>(end) < end)};
}

Piece PieceInRow(const CellEdge& edge, double slope, int row, int width) noexcept {
  const Edge& line = edge.line;
  const double top = std::max<double>(line.y0, row);
  const double bottom = std::min<double>(line.y1, row + 1);
  const auto clamped = [&](double x) {
    return static_cast<float>(std::clamp<double>(x, 0, width));
  };
  const float x_top = clamped(line.x0 + slope * (top - line.y0));
  const float x_bottom = clamped(line.x1 + slope * (bottom - line.y1));
  return {x_top,
          x_bottom,
          static_cast<float>(top - row),
          static_cast<float>(bottom - row),
          edge.direction,
          static_cast<int>(std::min(x_top, x_bottom)),
          row};
}

// A stable counting sort, which has no comparisons to mispredict.
void SortBy(int Piece::*key, std::span<const Piece> pieces, Piece* sorted) noexcept {
  int least = pieces[0].*key;
  int most = least;
  for (const Piece& piece : pieces) {
    least = std::min(least, piece.*key);
    most = std::max(most, piece.*key);
  }
  std::vector<uint32_t> cursors(most - least + 2);
  for (const Piece& piece : pieces) ++cursors[piece.*key - least + 1];
  std::partial_sum(cursors.begin(), cursors.end(), cursors.begin());
  for (const Piece& piece : pieces) sorted[cursors[piece.*key - least]++] = piece;
}

}  // namespace

GreyImage RasteriseCoverage(const Section& section, const SampleAxis& columns,
                            const SampleAxis& rows) {
  std::vector<CellEdge> edges;
  edges.reserve(section.size());
  size_t count = 0;
  for (const Edge& edge : section) {
    edges.push_back(ToCells(edge, columns, rows));
    count += edges.back().end_row - edges.back().first_row;
  }
  GreyImage image;
  if (count == 0) return image;

  // NOLINTNEXTLINE(modernize-make-unique): that would clear what is about to be filled.
  const std::unique_ptr<Piece[]> room(new Piece[2 * count]);
  const std::span pieces(room.get(), count);
  Piece* next = pieces.data();
  for (const CellEdge& edge : edges) {
    const Edge& line = edge.line;
    const double slope = line.y1 > line.y0 ? (line.x1 - line.x0) / (line.y1 - line.y0) : 0;
    for (int row = edge.first_row; row < edge.end_row; ++row) {
      *next++ = PieceInRow(edge, slope, row, columns.count);
    }
  }
  SortBy(&Piece::first_cell, pieces, next);
  SortBy(&Piece::row, {next, count}, pieces.data());

  RowFiller filler(columns.count);
  image.Reserve(3 * count);
  for (size_t first = 0, end = 0; first < count; first = end) {
    while (end < count && pieces[end].row == pieces[first].row) ++end;
    image.BeginRow(pieces[first].row);
    filler.Fill(pieces.subspan(first, end - first), image);
  }
  return image;
}

}  // namespace vatplan
