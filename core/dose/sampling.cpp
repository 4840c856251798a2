#include "core/dose/sampling.h"

#include "core/dose/pixel_packer.h"
#include "core/geometry/point_raster.h"

namespace vatplan {

DesignLayer SampleDesign(const Solid& design, int layer, const Panel& panel) {
  std::array<double, kScoreSamples> depths;
  for (int i = 0; i < kScoreSamples; ++i) depths[i] = SampleOffset(i);
  DesignLayer sampled;
  std::vector<GreyImage> slices;
  for (const Section& section : design.Slice(layer, depths)) {
    PointRaster raster = RasterisePoints(section, SubpixelAxis(panel.width, kScoreSamples),
                                         SubpixelAxis(panel.height, kScoreSamples));
    // A hairline crack catches a row now and then, and does no harm.
    sampled.open = sampled.open || raster.open_rows >= kScoreSamples;
    slices.push_back(std::move(raster.inside));
  }
  PixelPacker<kScoreSamples, 1> packer(panel.width);
  const Box footprint = design.Footprint();
  for (int y = footprint.y0; y < footprint.y1; ++y) {
    for (int row = 0; row < kScoreSamples * kScoreSamples; ++row) {
      for (const auto& run :
           slices[row / kScoreSamples].row(y * kScoreSamples + row % kScoreSamples)) {
        const int step = run.value != 0 ? 1 : -1;
        packer.AddStep(row, run.start, step);
        sampled.inside_count -= step * static_cast<int>(run.start);
      }
    }
    packer.EmitRow(y, sampled.samples);
  }
  return sampled;
}

void SampleTally::AddDesign(const DesignLayer& layer) {
  inside_count += layer.inside_count;
  open_layers += layer.open ? 1 : 0;
}

Score SampleTally::ToScore(const Panel& panel, double layer_um, const Solid& design) const {
  const double sample_mm3 = panel.pitch_x_um * panel.pitch_y_um * layer_um * 1e-9 /
                            (kScoreSamples * kScoreSamples * kScoreSamples);
  const auto error_at = [&](int factor) {
    const double over_mm3 = static_cast<double>(wrong.overcured[factor]) * sample_mm3;
    const double under_mm3 = static_cast<double>(wrong.undercured[factor]) * sample_mm3;
    return CureError{over_mm3, under_mm3,
                     1000 * (over_mm3 + under_mm3) / design.surface_area_mm2()};
  };
  return {error_at(0), error_at(1), error_at(2), static_cast<double>(inside_count) * sample_mm3,
          open_layers};
}

}  // namespace vatplan
