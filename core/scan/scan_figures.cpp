#include "core/scan/scan_figures.h"

#include <algorithm>
#include <numeric>

#include "core/geometry/coverage_raster.h"
#include "core/scan/hatching.h"

namespace vatplan {

ScanTotals TotalsOf(const ScanStack& scans, double laser_mw) {
  ScanTotals totals;
  for (const ScanPath& path : scans) {
    for (const ScanMove& move : path) {
      (move.power > 0 ? totals.lit_s : totals.dark_s) += move.duration_s;
      totals.energy_mj += laser_mw * move.power * move.duration_s;
    }
  }
  return totals;
}

double ExposureErrorUm(const ScanProblem& problem, const ScanPath& path, int layer,
                       double stage_fraction, Execution& execution) {
  constexpr int kRowsAtOnce = 64;
  constexpr double kMostSamples = 2e8;
  const ScanModel model(problem.printer, problem.resin, problem.layer_um);
  const Panel& panel = model.cure.panel;
  double outline_um = 0;
  for (const Polyline& line : problem.OutlineOf(layer)) outline_um += 1000 * LengthOf(line);
  if (outline_um == 0) return 0;
  const Box area = Union(model.Reach(path), problem.design.Footprint());
  const double step_um = std::max(
      model.sigma_um / 3,
      std::sqrt(area.width() * panel.pitch_x_um * area.height() * panel.pitch_y_um / kMostSamples));
  const SampleAxis columns = FittedLines(area.x0, area.x1, step_um / panel.pitch_x_um);
  const SampleAxis rows = FittedLines(area.y0, area.y1, step_um / panel.pitch_y_um);
  const GreyImage inside =
      RasteriseCoverage(problem.design.Slice(layer, std::array{0.5})[0], columns, rows);
  std::vector<double> sums((rows.count + kRowsAtOnce - 1) / kRowsAtOnce);
  execution.ParallelFor(
      static_cast<int>(sums.size()), stage_fraction, [&](int band, int /*worker*/) {
        const int top = band * kRowsAtOnce;
        Image<float> light(columns.count, kRowsAtOnce);
        model.AddDose(path, problem.resin.CriticalMjCm2() / problem.exposures_mj_cm2[layer],
                      columns, {rows.start + top * rows.step, rows.step, kRowsAtOnce}, light);
        double sum = 0;
        for (const float value : light.pixels) sum += value * value;
        for (int y = 0; y < kRowsAtOnce; ++y) {
          inside.ForEachSpan(top + y, 0, columns.count,
                             [&](int begin, int end, uint8_t share) noexcept {
                               for (int x = begin; x < end; ++x)
                                 sum += share / 255.0 * (1 - 2 * light.at(x, y));
                             });
        }
        sums[band] = sum;
      });
  return std::accumulate(sums.begin(), sums.end(), 0.0) * columns.step * panel.pitch_x_um *
         rows.step * panel.pitch_y_um / outline_um;
}

}  // namespace vatplan
