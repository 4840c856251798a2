#include "core/masks/cure_through_method.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/row_sum.h"
#include "core/geometry/point_raster.h"
#include "core/masks/column_solver.h"
#include "core/masks/unmade.h"

namespace vatplan {
namespace {

// A voxel is a byte. Its low bits say where the design is solid in it, and the rest which region
// holds it. Only the middle is printed; the other two show what is too thin for that.
constexpr std::array kVoxelDepths = {0.5, 0.1, 0.9};
constexpr uint8_t kMiddle = 1;
constexpr uint8_t kAllDepths = 7;
constexpr int kRegionShift = 3;

GreyImage VoxelsOf(const MaskProblem& problem, int layer) {
  const Panel& panel = problem.model.panel;
  std::vector<Section> sections = problem.design.Slice(layer, kVoxelDepths);
  for (const PlacedRegion& region : problem.regions) {
    sections.push_back(region.solid.Slice(layer, std::span(kVoxelDepths).first(1))[0]);
  }
  std::vector<GreyImage> rasters;
  rasters.reserve(sections.size());
  for (const Section& section : sections) {
    rasters.push_back(
        RasterisePoints(section, SubpixelAxis(panel.width, 1), SubpixelAxis(panel.height, 1))
            .inside);
  }
  GreyImage voxels;
  RowSum<uint64_t> bits(panel.width);
  const Box footprint = Intersection(problem.design.Footprint(), problem.model.PanelBox());
  for (int y = footprint.y0; y < footprint.y1; ++y) {
    for (size_t i = 0; i < rasters.size(); ++i) {
      bits.AddRow(rasters[i].row(y),
                  [i](uint8_t inside) noexcept { return uint64_t{inside != 0} << i; });
    }
    voxels.BeginRow(y);
    bits.Drain([&](int x, uint64_t set) {
      // Where regions overlap, the last one counts.
      const int region =
          (set & kMiddle) && set >> kRegionShift ? 64 - __builtin_clzll(set >> kRegionShift) : 0;
      voxels.SetFrom(x, static_cast<uint8_t>((set & kAllDepths) | region << kRegionShift));
    });
  }
  voxels.ShrinkToFit();
  return voxels;
}

struct RegionSum {
  double dose = 0;
  double voxels = 0;
};

// Some rows of every layer. Neighbouring pixels with the same column are solved once.
class RowsSolver {
 public:
  RowsSolver(const MaskProblem& problem, const ColumnBounds& bounds,
             std::span<const GreyImage> voxels)
      : masks(bounds.layer_count()),
        region_sums(problem.regions.size() + 1),
        voxels_(voxels),
        lead_(bounds.layer_count() - static_cast<int>(voxels.size())),
        solver_(problem, bounds),
        column_(bounds.layer_count()),
        solid_(column_),
        regions_(column_),
        shown_(column_) {}

  void SolveRow(int y) {
    changes_.clear();
    for (int layer = 0; layer < static_cast<int>(voxels_.size()); ++layer) {
      for (const auto& run : voxels_[layer].row(y))
        changes_.push_back({static_cast<int>(run.start), layer, run.value});
    }
    std::sort(changes_.begin(), changes_.end(),
              [](const Change& a, const Change& b) noexcept { return a.x < b.x; });
    for (GreyImage& mask : masks) mask.BeginRow(y);
    for (size_t i = 0; i < changes_.size();) {
      const int x = changes_[i].x;
      for (; i < changes_.size() && changes_[i].x == x; ++i) {
        const auto [at, layer, voxel] = changes_[i];
        column_[layer] = voxel;
        solid_[layer] = voxel & kMiddle;
        regions_[layer] = voxel >> kRegionShift;
      }
      SolveColumns({x, y, i < changes_.size() ? changes_[i].x : x, y + 1});
    }
  }

  std::vector<GreyImage> masks;
  std::vector<RegionSum> region_sums;
  Unmade unmade;

 private:
  struct Change {
    int x;
    int layer;
    uint8_t voxel;
  };

  void SolveColumns(const Box& pixels) {
    const auto used = [](uint8_t voxel) noexcept { return voxel != 0; };
    const int count = static_cast<int>(column_.size());
    const auto lowest =
        static_cast<int>(std::find_if(column_.begin(), column_.end(), used) - column_.begin());
    const auto top =
        static_cast<int>(column_.rend() - std::find_if(column_.rbegin(), column_.rend(), used));
    const int first = std::max(0, lowest - 1);
    const int end = top == 0 ? 0 : std::min(count, top + lead_);
    if (top > 0) solver_.Solve(std::span(solid_).first(end), regions_, first);
    for (int layer = 0; layer < count; ++layer) {
      const uint8_t grey = layer >= first && layer < end ? solver_.greys()[layer] : 0;
      if (std::exchange(shown_[layer], grey) != grey) masks[layer].SetFrom(pixels.x0, grey);
    }
    Judge(pixels, lowest, top);
  }

  void Judge(const Box& pixels, int lowest, int top) {
    int gap_start = -1;
    float least_dose = 0;
    for (int layer = lowest; layer < top; ++layer) {
      const bool solid = solid_[layer];
      const bool below = layer > 0 && solid_[layer - 1];
      const bool above = layer + 1 < top && solid_[layer + 1];
      if (!solid && !below && !above && column_[layer] != 0)
        unmade.Add({Unmade::Kind::kThinFeature, layer, layer + 1, pixels});
      if (solid && below && above && (column_[layer] & kAllDepths) != kAllDepths)
        unmade.Add({Unmade::Kind::kThinGap, layer, layer + 1, pixels});
      if (!solid) {
        if (below) gap_start = layer;
        least_dose = below ? solver_.Dose(layer) : std::min(least_dose, solver_.Dose(layer));
        continue;
      }
      RegionSum& sum = region_sums[regions_[layer]];
      sum = {sum.dose + 1.0 * pixels.width() * solver_.Dose(layer), sum.voxels + pixels.width()};
      if (below || gap_start < 0) continue;
      unmade.NoteGap(layer - gap_start);
      if (least_dose > Unmade::kOpenDose)
        unmade.Add({Unmade::Kind::kClosedGap, gap_start, layer, pixels});
    }
  }

  std::span<const GreyImage> voxels_;
  int lead_;
  ColumnSolver solver_;
  std::vector<Change> changes_;
  // By layer.
  std::vector<uint8_t> column_;
  std::vector<uint8_t> solid_;
  std::vector<uint8_t> regions_;
  std::vector<uint8_t> shown_;
};

void ReportRegions(const MaskProblem& problem, std::span<const RegionSum> sums,
                   MaskSolution& solution) {
  for (size_t i = 0; i < problem.regions.size(); ++i) {
    const double wanted = problem.regions[i].dose;
    const RegionSum& sum = sums[i + 1];
    if (sum.voxels == 0) {
      solution.warnings.push_back(fmt::format("Dose region {} holds nothing of the part.", i + 1));
      continue;
    }
    const double mean = sum.dose / sum.voxels;
    solution.figures.push_back({fmt::format("region_{}_dose", i + 1), mean});
    if (std::abs(mean / wanted - 1) <= 0.1) continue;
    solution.warnings.push_back(
        fmt::format("Dose region {} gets {:.3g} times the critical dose on average, not {:g}. The "
                    "dose changes only so "
                    "fast from a face or another region, and full light gives at most {:.3g}.",
                    i + 1, mean, wanted,
                    problem.model.SaturatedDose(problem.exposures_s.back()) /
                        (problem.model.continuous ? 1 : problem.model.DoseToCure(1))));
  }
}

}  // namespace

MaskSolution SolveCureThrough(const MaskProblem& given, Execution& execution) {
  const CureModel even = given.model.EvenWithin(given.design.Footprint(), false);
  const MaskProblem problem = {
      given.design,    even,           given.exposures_s, given.bottom_layers,
      given.subpixels, given.max_dose, given.regions};
  constexpr int kRowsAtOnce = 16;
  const int design_layers = problem.design.layer_count();
  std::vector<GreyImage> voxels(design_layers);
  execution.ParallelFor(design_layers, 0.2, [&](int layer, int /*worker*/) {
    voxels[layer] = VoxelsOf(problem, layer);
  });

  MaskSolution solution;
  solution.stack.exposures_s = WithLeadLayers(problem.model, problem.exposures_s);
  const ColumnBounds bounds(problem.model, solution.stack.exposures_s);
  const Box area = Intersection(problem.design.Footprint(), problem.model.PanelBox());
  std::vector<std::optional<RowsSolver>> parts((area.height() + kRowsAtOnce - 1) / kRowsAtOnce);
  execution.ParallelFor(static_cast<int>(parts.size()), 0.7, [&](int part, int /*worker*/) {
    RowsSolver& solver = parts[part].emplace(problem, bounds, voxels);
    for (int y = area.y0 + part * kRowsAtOnce;
         y < std::min(area.y1, area.y0 + (part + 1) * kRowsAtOnce); ++y)
      solver.SolveRow(y);
  });

  solution.stack.masks.resize(bounds.layer_count());
  execution.ParallelFor(bounds.layer_count(), 0.1, [&](int layer, int /*worker*/) {
    for (std::optional<RowsSolver>& part : parts)
      solution.stack.masks[layer].Append(std::exchange(part.value().masks[layer], {}));
    solution.stack.masks[layer].ShrinkToFit();
  });
  TrimStack(design_layers, solution.stack);

  Unmade unmade;
  std::vector<RegionSum> sums(problem.regions.size() + 1);
  for (const std::optional<RowsSolver>& part : parts) {
    unmade += part.value().unmade;
    for (size_t i = 0; i < sums.size(); ++i) {
      sums[i] = {sums[i].dose + part.value().region_sums[i].dose,
                 sums[i].voxels + part.value().region_sums[i].voxels};
    }
  }
  unmade.Report(problem, solution);
  ReportRegions(problem, sums, solution);
  return solution;
}

}  // namespace vatplan
