#include "core/blend/band.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/base/error.h"
#include "core/base/row_sum.h"

namespace vatplan {
namespace {

constexpr double kMostBandBytes = 1.5e9;

GreyImage CountSolid(const BlendProblem& problem) {
  const int n = problem.subpixels;
  GreyImage counts;
  RowSum<int> sum(problem.width_px + 1);
  for (int y = problem.target.first_row() / n; y * n < problem.target.end_row(); ++y) {
    for (int row = y * n; row < (y + 1) * n; ++row) {
      problem.target.ForEachSpan(row, 0, problem.width_px * n, [&](int begin, int end, uint8_t) {
        for (const auto& [edge, sign] : {std::pair(begin, 1), std::pair(end, -1)}) {
          sum.AddStep(edge / n, sign * (n - edge % n));
          sum.AddStep(edge / n + 1, sign * (edge % n));
        }
      });
    }
    counts.BeginRow(y);
    sum.Drain([&](int x, int count) { counts.SetFrom(x, count); });
  }
  return counts;
}

// Calls visit(y, begin, end) for the pixels that have both solid and empty subpixels within
// `radius`, also beyond the mask's edges.
template <typename Visit>
void ForEachSpanNear(const GreyImage& counts, int full, int width, int radius, const Visit& visit) {
  // Rows with something solid in reach count in the low half, and those with nothing else in the
  // high.
  constexpr int kAllSolid = 1 << 16;
  RowSum<int> sum(width + 2 * radius);
  for (int y = counts.first_row() - radius; y < counts.end_row() + radius; ++y) {
    for (int row = y - radius; row <= y + radius; ++row) {
      counts.ForEachSpan(row, 0, width, [&](int begin, int end, uint8_t count) {
        sum.AddStep(begin, 1);
        sum.AddStep(end + 2 * radius, -1);
        if (count != full || end - begin <= 2 * radius) return;
        sum.AddStep(begin + 2 * radius, kAllSolid);
        sum.AddStep(end, -kAllSolid);
      });
    }
    int begin = -1;
    sum.Drain([&](int x, int rows) {
      const bool near = rows > 0 && rows / kAllSolid <= 2 * radius;
      if (near && begin < 0) begin = x;
      if (!near && begin >= 0) visit(y, std::exchange(begin, -1) - radius, x - radius);
    });
  }
}

}  // namespace

Band::Band(const BlendProblem& problem)
    : problem_(problem),
      reach_(static_cast<int>(problem.kernel.reach_px + 0.5 - 0.5 / problem.subpixels + 1e-9)),
      lines_(2 * reach_ + 1),
      stride_(WindowStride(lines_)),
      solid_count_(CountSolid(problem)) {
  const int n = problem.subpixels;
  const auto near = [&](int radius) {
    GreyImage image;
    ForEachSpanNear(solid_count_, n * n, problem.width_px, radius, [&](int y, int begin, int end) {
      if (y < 0 || y >= problem.height_px) return;
      if (image.empty() || y >= image.end_row()) image.BeginRow(y);
      image.SetSpan(std::max(begin, 0), std::min(end, problem.width_px), 1);
    });
    return image;
  };
  const GreyImage free = near(std::max(1, reach_));
  const double site_bytes =
      4.0 * (lines_ + 12) + n * n * (24 + (problem.kernel.uniform ? 0 : 4.0 * lines_ * stride_));
  near(std::max(1, 2 * reach_)).ForEachSpan([&](int y, int begin, int end, uint8_t) {
    if (static_cast<double>(sites_.size()) * site_bytes > kMostBandBytes) {
      Fail(
          "the boundary is too long to blend within 1.5 GB. Use fewer subpixels, or a part of the "
          "image.");
    }
    for (int x = begin; x < end; ++x) sites_.push_back({x, y, free.At(x, y) != 0});
  });
  signs_.resize(sites_.size() * n * n, -1);
  for (size_t site = 0; site < sites_.size(); ++site) {
    const int x = sites_[site].x;
    const int y = sites_[site].y;
    for (int line = 0; line < n; ++line) {
      int8_t* first = &signs_[(site * n + line) * n];
      problem.target.ForEachSpan(y * n + line, x * n, (x + 1) * n,
                                 [&](int begin, int end, uint8_t) {
                                   std::fill(first + (begin - x * n), first + (end - x * n), 1);
                                 });
    }
  }
  LayOutSlots();
  Weigh();
}

void Band::LayOutSlots() {
  const int radius = std::max(1, 2 * reach_) + reach_;
  ForEachSpanNear(solid_count_, rows_in_site(), problem_.width_px, radius,
                  [&](int y, int begin, int end) {
                    slot_runs_.push_back({y, begin, end, slot_count_});
                    slot_count_ += end - begin;
                  });
  // A window's last lanes weigh nothing, and may run into the next run or into this padding.
  slot_count_ = (slot_count_ / kWindowLanes + 2) * kWindowLanes;
  windows_.reserve(sites_.size() * lines_);
  // Sites come in reading order, so each line's run only moves on.
  std::vector<size_t> runs(lines_);
  for (const Site& site : sites_) {
    for (int line = 0; line < lines_; ++line) {
      const int y = site.y + line - reach_;
      while (std::pair(slot_runs_[runs[line]].y, slot_runs_[runs[line]].end) <=
             std::pair(y, site.x))
        ++runs[line];
      windows_.push_back(slot_runs_[runs[line]].first_slot + site.x - reach_ -
                         slot_runs_[runs[line]].begin);
    }
  }
}

void Band::Weigh() {
  // A kernel that changes slowly is the same over a tile.
  constexpr int kTilePx = 24;
  const BlendKernel& whole = problem_.kernel;
  const int n = problem_.subpixels;
  const int tile_px = whole.near ? kTilePx : whole.uniform ? 1 << 30 : 1;
  std::map<std::pair<int, int>, int> table_of_tile;
  std::vector<Site> middles;
  for (const Site& site : sites_) {
    const auto [found, is_new] = table_of_tile.try_emplace({site.x / tile_px, site.y / tile_px},
                                                           static_cast<int>(middles.size()));
    if (is_new)
      middles.push_back({site.x - site.x % tile_px + tile_px / 2,
                         site.y - site.y % tile_px + tile_px / 2, false});
    tables_.push_back(found->second);
  }
  const int tables = n * n * static_cast<int>(middles.size());
  BlendKernel kernel = whole;
  weights_.resize(static_cast<size_t>(tables) * lines_ * stride_);
  double sum = 0;
  double sum_of_squares = 0;
  for (int table = 0; table < tables; ++table) {
    const Site& site = middles[table / (n * n)];
    if (whole.near && table % (n * n) == 0) kernel = whole.near(site.x, site.y);
    for (int line = 0; line < lines_; ++line) {
      for (int i = 0; i < lines_; ++i) {
        const double dx = (table % n + 0.5) / n - 0.5 - (i - reach_);
        const double dy = (table / n % n + 0.5) / n - 0.5 - (line - reach_);
        if (std::max(std::abs(dx), std::abs(dy)) > kernel.reach_px + 1e-9) continue;
        const auto light = static_cast<float>(
            kernel.light(std::clamp(site.x + i - reach_, 0, problem_.width_px - 1),
                         std::clamp(site.y + line - reach_, 0, problem_.height_px - 1), dx, dy));
        // Faint tails would only slow the arithmetic down.
        const float weight = light < 1e-9f ? 0 : light;
        weights_[(static_cast<size_t>(table) * lines_ + line) * stride_ + i] = weight;
        sum += weight;
        sum_of_squares += weight * weight;
      }
    }
  }
  if (tables == 0) return;
  if (sum_of_squares == 0) Fail("the kernel gives no light to any subpixel's centre.");
  // The paper's kernel has a scale of about 1.
  scale_ = static_cast<float>(std::sqrt(std::numbers::pi * tables / sum_of_squares));
  white_ = static_cast<float>(scale_ * sum / tables);
  for (float& weight : weights_) weight *= scale_;
}

std::array<int, 2> Band::SubpixelOf(int row) const {
  const int n = problem_.subpixels;
  const Site& site = sites_[row / (n * n)];
  return {site.x * n + row % n, site.y * n + row / n % n};
}

Band::Pixels Band::PixelsOf(const std::function<float(int x, int y)>& light) const {
  Pixels pixels(slot_count_, kOutside);
  for (const SlotRun& run : slot_runs_) {
    if (run.y < 0 || run.y >= problem_.height_px) continue;
    for (int x = std::max(run.begin, 0); x < std::min(run.end, problem_.width_px); ++x) {
      pixels[run.first_slot + x - run.begin] = light(x, run.y);
    }
  }
  return pixels;
}

Band::Pixels Band::Coverage() const {
  return PixelsOf([this](int x, int y) {
    return static_cast<float>(solid_count_.At(x, y)) / static_cast<float>(rows_in_site());
  });
}

RunImage<uint16_t> Band::MaskOf(const std::function<uint16_t(int slot)>& level,
                                uint16_t white) const {
  RunImage<uint16_t> mask;
  for (size_t site = 0; site < sites_.size(); ++site) {
    const auto [x, y, is_free] = sites_[site];
    if (site == 0 || sites_[site - 1].y != y) mask.BeginRow(y);
    mask.SetFrom(x, level(SlotOf(static_cast<int>(site))));
    // Up to the next site, the pixels are all solid or all empty.
    const bool joined =
        site + 1 < sites_.size() && sites_[site + 1].y == y && sites_[site + 1].x == x + 1;
    if (!joined) mask.SetFrom(x + 1, solid_count_.At(x + 1, y) != 0 ? white : 0);
  }
  return mask;
}

std::vector<float> Band::Lights(const Pixels& pixels) const {
  std::vector<float> lights(row_count());
  std::array<KernelRow, kMostSubpixels * kMostSubpixels> rows;
  for (int first = 0; first < row_count(); first += static_cast<int>(rows.size())) {
    const int count = std::min(static_cast<int>(rows.size()), row_count() - first);
    for (int i = 0; i < count; ++i) rows[i] = RowAt(first + i);
    LightRows(std::span(rows).first(count), lines_, pixels.data(), &lights[first]);
  }
  return lights;
}

}  // namespace vatplan
