#include "bridge/devices/field_map.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/node_weights.h"

namespace vatplan {

FieldMap::FieldMap(const Machine::Galvo& galvo)
    : grid_mm_(galvo.grid_mm), curved_(!grid_mm_.empty()) {
  const double half = galvo.field_mm / 2;
  if (!curved_) grid_mm_ = {{{-half, -half}, {half, -half}}, {{-half, half}, {half, half}}};
}

void FieldMap::Check(const Machine::Galvo& galvo) {
  constexpr size_t kMostNodes = 65;
  const auto& grid = galvo.grid_mm;
  for (size_t row = 0; row < grid.size(); ++row) {
    if (std::min(grid.size(), grid[row].size()) < 2 || grid[row].size() != grid[0].size() ||
        std::max(grid.size(), grid[row].size()) > kMostNodes) {
      Fail("row {}: a grid has 2 to {} rows, all with the same 2 to {} points.", row, kMostNodes,
           kMostNodes);
    }
  }
  const auto turn = [&](size_t row, size_t column, size_t other_row, size_t other_column) {
    const Point2& corner = grid[row][column];
    return Cross(grid[row][other_column] - corner, grid[other_row][column] - corner);
  };
  for (size_t row = 0; row + 1 < grid.size(); ++row) {
    for (size_t column = 0; column + 1 < grid[0].size(); ++column) {
      if (turn(row, column, row + 1, column + 1) * turn(0, 0, 1, 1) > 0 &&
          turn(row + 1, column + 1, row, column) * turn(0, 0, 1, 1) > 0) {
        continue;
      }
      Fail(
          "the grid folds over near point {} of row {}, counting from 0. Check their order and "
          "signs.",
          column, row);
    }
  }
}

Point2 FieldMap::PlateMm(const Point2& command) const {
  const auto weights = [&](int axis, size_t nodes) {
    return NodeWeights((command[axis] + 1) / 2 * static_cast<double>(nodes - 1),
                       static_cast<int>(nodes));
  };
  const NodeWeights across = weights(0, grid_mm_[0].size());
  const NodeWeights down = weights(1, grid_mm_.size());
  Point2 place = {0, 0};
  for (int row = 0; row < down.count; ++row) {
    for (int column = 0; column < across.count; ++column) {
      const Point2& node = grid_mm_[down.first + row][across.first + column];
      const double weight = down.weights[row] * across.weights[column];
      place = {place[0] + weight * node[0], place[1] + weight * node[1]};
    }
  }
  return place;
}

std::optional<Point2> FieldMap::CommandFor(const Point2& plate_mm) const {
  constexpr int kMostNewtonSteps = 20;
  constexpr double kToleranceMm = 1e-4;
  constexpr double kNudge = 1e-5;
  Point2 command = {0, 0};
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    const Point2 at = PlateMm(command);
    const Point2 miss = plate_mm - at;
    if (std::hypot(miss[0], miss[1]) < kToleranceMm) return command;
    const Point2 by_u = PlateMm({command[0] + kNudge, command[1]}) - at;
    const Point2 by_v = PlateMm({command[0], command[1] + kNudge}) - at;
    const double scale = kNudge / Cross(by_u, by_v);
    if (!std::isfinite(scale)) break;
    command = {std::clamp(command[0] + scale * Cross(miss, by_v), -1.0, 1.0),
               std::clamp(command[1] + scale * Cross(by_u, miss), -1.0, 1.0)};
  }
  return std::nullopt;
}

}  // namespace vatplan
