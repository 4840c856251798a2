// The gauge as a job, and as a mesh for pictures and for the checks.

#include <algorithm>
#include <cstring>
#include <set>

#include "core/calibrate/gauge_form.h"
#include "core/geometry/meshing.h"
#include "core/plan/exposure.h"

namespace vatplan {
namespace {

bool Holds(const GaugeBox& box, int axis, int at) {
  return at >= box.low[axis] && at < box.high[axis];
}

GreyImage GaugeMask(const Gauge& gauge, const Printer& printer, int layer) {
  // Each axis of the mask follows one of the plate's, forwards or backwards.
  const Affine print_from_plate = PrintFromPlate(printer);
  const int along = printer.portrait() ? 1 : 0;
  const int across = 1 - along;
  const auto flipped = [&](int image_axis, int at) {
    const int axis = image_axis == 0 ? along : across;
    return print_from_plate.linear[image_axis][axis] > 0 ? at : printer.pixels[axis] - 1 - at;
  };
  std::vector<GaugeBlock> blocks = gauge.blocks;
  std::erase_if(blocks, [&](const GaugeBlock& block) { return !Holds(block.box, 2, layer); });
  const int first =
      std::min(flipped(0, gauge.whole.low[along]), flipped(0, gauge.whole.high[along] - 1));
  std::vector<uint8_t> greys(gauge.whole.high[along] - gauge.whole.low[along]);
  GreyImage mask;
  for (int row = 0; row < printer.pixels[across]; ++row) {
    std::array<int, 2> pixel;
    pixel[across] = flipped(1, row);
    if (!Holds(gauge.whole, across, pixel[across])) continue;
    std::fill(greys.begin(), greys.end(), 0);
    for (const auto& [role, box, pattern] : blocks) {
      if (!Holds(box, across, pixel[across])) continue;
      const int start =
          std::min(flipped(0, box.low[along]), flipped(0, box.high[along] - 1)) - first;
      std::fill_n(greys.begin() + start, box.high[along] - box.low[along],
                  role == GaugeBlock::kOpening ? 0 : 255);
      for (pixel[along] = box.low[along];
           role == GaugeBlock::kFilm && pixel[along] < box.high[along]; ++pixel[along]) {
        greys[flipped(0, pixel[along]) - first] =
            pattern.At(pixel[0] - box.low[0], pixel[1] - box.low[1]);
      }
    }
    mask.BeginRow(row);
    for (auto at = greys.begin(); at != greys.end();) {
      const uint8_t grey = *at;
      mask.SetFrom(first + static_cast<int>(at - greys.begin()), grey);
      at = std::find_if(at, greys.end(), [grey](uint8_t next) { return next != grey; });
    }
    mask.SetFrom(first + static_cast<int>(greys.size()), 0);
  }
  mask.ShrinkToFit();
  return mask;
}

// Along each axis, where some block starts or ends.
std::array<std::vector<int>, 3> CutsOf(const Gauge& gauge) {
  std::array<std::vector<int>, 3> cuts;
  for (int axis = 0; axis < 3; ++axis) {
    std::set<int> own;
    for (const GaugeBlock& block : gauge.blocks)
      own.insert({block.box.low[axis], block.box.high[axis]});
    cuts[axis].assign(own.begin(), own.end());
  }
  return cuts;
}

// With every window and slot open.
Mesh GaugeMesh(const Gauge& gauge, const std::array<std::vector<int>, 3>& cuts) {
  std::array<std::vector<double>, 3> planes;
  for (int axis = 0; axis < 3; ++axis) {
    for (const int cut : cuts[axis])
      planes[axis].push_back(gauge.PlateBounds({{cut, cut, cut}, {}}).low[axis]);
  }
  const auto cell_at = [](const auto& own, auto at) {
    return std::upper_bound(own.begin(), own.end(), at) - own.begin() - 1;
  };
  const auto index = [&](size_t x, size_t y, size_t z) {
    return (z * cuts[1].size() + y) * cuts[0].size() + x;
  };
  std::vector<uint8_t> solid(index(0, 0, cuts[2].size()));
  for (const auto& [role, box, pattern] : gauge.blocks) {
    if (role == GaugeBlock::kFilm) continue;
    for (auto z = cell_at(cuts[2], box.low[2]); cuts[2][z] < box.high[2]; ++z) {
      for (auto y = cell_at(cuts[1], box.low[1]); cuts[1][y] < box.high[1]; ++y) {
        std::fill(&solid[index(cell_at(cuts[0], box.low[0]), y, z)],
                  &solid[index(cell_at(cuts[0], box.high[0]), y, z)], role != GaugeBlock::kOpening);
      }
    }
  }
  return MeshCells(planes, [&](const Vec3& at) {
    return solid[index(cell_at(planes[0], at[0]), cell_at(planes[1], at[1]),
                       cell_at(planes[2], at[2]))] != 0;
  });
}

}  // namespace

TestPrint GaugePrint(const Settings& given, Execution& execution) {
  const Gauge gauge(GaugeSetupOf(given));
  CheckExposures(given);
  const std::array<std::vector<int>, 3> cuts = CutsOf(gauge);
  const Bounds bounds = gauge.PlateBounds(gauge.whole);
  Plan plan = {{"gauge", std::make_shared<Mesh>(GaugeMesh(gauge, cuts))}, given, {}, std::nullopt};
  Settings& settings = plan.settings;
  settings.placement = {.offset_mm = {bounds.Centre(0), bounds.Centre(1)}};
  settings.resin.shrinkage_percent = {};
  settings.process.method = "binary";
  settings.process.bottom_exposure_s = BottomExposureS(given);
  settings.process.exposure_s = gauge.setup.exposure_s;
  const std::vector<int>& heights = cuts[2];
  plan.stack = {std::vector<GreyImage>(heights.back()), ExposureSchedule(settings, heights.back())};
  execution.BeginStage("Making the gauge", 1);
  execution.ParallelFor(static_cast<int>(heights.size()) - 1, 1, [&](int i, int /*worker*/) {
    std::fill(plan.stack.masks.begin() + heights[i], plan.stack.masks.begin() + heights[i + 1],
              GaugeMask(gauge, settings.printer, heights[i]));
  });
  return {std::move(plan), GaugeFormCsv({gauge.setup}), GaugeProbesJson(gauge)};
}

}  // namespace vatplan
