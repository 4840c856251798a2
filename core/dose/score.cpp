#include "core/dose/score.h"

#include <memory>

#include "core/dose/pixel_packer.h"
#include "core/dose/score_kernel.h"
#include "core/geometry/point_raster.h"

namespace vatplan {
namespace {

constexpr double SampleOffset(int index) { return (index + 0.5) / kScoreSamples; }

ScoreKernel MakeKernel(const CureModel& model) {
  constexpr double kLeastWeight = 1e-5;
  ScoreKernel kernel;
  std::array<double, kScoreSamples> gains_x;
  std::array<double, kScoreSamples> gains_y;
  for (int i = 0; i < kScoreSamples; ++i) {
    kernel.taps_x[i] = model.spot_x.TapsAt(SampleOffset(i), kLeastWeight);
    kernel.taps_y[i] = model.spot_y.TapsAt(SampleOffset(i), kLeastWeight);
    kernel.radius_x = std::max(kernel.radius_x, kernel.taps_x[i].Radius());
    kernel.radius_y = std::max(kernel.radius_y, kernel.taps_y[i].Radius());
    gains_x[i] = kernel.taps_x[i].Sum();
    gains_y[i] = kernel.taps_y[i].Sum();
    for (size_t factor = 0; factor < kDoseFactors.size(); ++factor) {
      kernel.thresholds[factor][i] =
          static_cast<float>(model.DoseToCure(SampleOffset(i)) / kDoseFactors[factor]);
    }
  }
  // With gaps between the pixels, a white field is brighter at some samples than at others.
  std::sort(gains_x.begin(), gains_x.end());
  std::sort(gains_y.begin(), gains_y.end());
  const auto [weakest, strongest] = std::minmax_element(kDoseFactors.begin(), kDoseFactors.end());
  const double least_gain = std::max(1e-12, gains_x.front() * gains_y.front());
  kernel.surely_cured = static_cast<float>(model.DoseToCure(1) / *weakest / least_gain);
  kernel.surely_liquid = static_cast<float>(1 / (*strongest * gains_x.back() * gains_y.back()));
  return kernel;
}

struct DesignLayer {
  RunImage<uint32_t> samples;
  int64_t inside_count = 0;
  bool open = false;
};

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

// Scores blocks for one thread.
class BlockScorer {
 public:
  BlockScorer(const CureModel& model, const MaskStack& stack, const ScoreKernel& kernel)
      : model_(model), stack_(stack), kernel_(kernel) {}

  const SampleCounts& counts() const { return counts_; }

  void Add(const Box& frame, const Box& core, int first_layer,
           std::span<const DesignLayer> design) {
    const BitPlane in_core = BoxBits(core, frame);
    const int layer_count = static_cast<int>(design.size());
    SumLight(model_, stack_, first_layer + layer_count, frame, total_);
    for (int i = layer_count - 1; i >= 0; --i) {
      FadePlane(static_cast<float>(model_.carry), total_);
      AddLayerLight(model_, stack_, first_layer + i, 1, frame, total_);
      BitPlane maybe_liquid;
      BitPlane maybe_cured;
      ClassifyPlane(kernel_, total_, maybe_liquid, maybe_cured);
      maybe_liquid = Dilated(maybe_liquid, kernel_.radius_x, kernel_.radius_y);
      maybe_cured = Dilated(maybe_cured, kernel_.radius_x, kernel_.radius_y);
      const Occupancy wanted = OccupancyOf(design[i].samples, kAllSamples, frame);
      BitPlane maybe_wrong;
      for (int y = 0; y < kBlockPx; ++y) {
        maybe_wrong[y] = in_core[y] & ((maybe_liquid[y] & wanted.some_inside[y]) |
                                       (maybe_cured[y] & wanted.some_outside[y]));
      }
      FindStrips(maybe_wrong, strips_);
      CountWrongSamples(kernel_, total_, design[i].samples, frame, core, strips_, counts_);
    }
  }

 private:
  Plane total_;
  const CureModel& model_;
  const MaskStack& stack_;
  const ScoreKernel& kernel_;
  std::vector<Strip> strips_;
  SampleCounts counts_;
};

}  // namespace

Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 Execution& execution) {
  const ScoreKernel kernel = MakeKernel(model);
  const int halo_px = std::max(kernel.radius_x, kernel.radius_y);
  Box area = design.Footprint();
  for (const GreyImage& mask : stack.masks) area = Union(area, mask.Bounds());
  const BlockGrid grid(Intersection(area.Grown(halo_px), model.PanelBox()), halo_px);

  std::vector<std::unique_ptr<BlockScorer>> scorers(execution.threads());
  const int layer_count = std::max(stack.layer_count(), design.layer_count());
  std::vector<std::vector<bool>> touched(layer_count, std::vector<bool>(grid.count()));
  int64_t inside_count = 0;
  Score score;
  for (int end = layer_count; end > 0; end -= kSlabLayers) {
    const int first = std::max(0, end - kSlabLayers);
    const double share = static_cast<double>(end - first) / layer_count;
    std::vector<DesignLayer> slab(end - first);
    execution.ParallelFor(end - first, 0.4 * share, [&](int i, int /*worker*/) {
      const int layer = first + i;
      slab[i] = SampleDesign(design, layer, model.panel);
      grid.FlagTouched(slab[i].samples, 0, touched[layer]);
      if (layer < stack.layer_count()) {
        grid.FlagTouched(stack.masks[layer], halo_px, touched[layer]);
      }
    });
    for (const DesignLayer& layer : slab) {
      inside_count += layer.inside_count;
      score.open_layers += layer.open ? 1 : 0;
    }
    const int lit_end = std::min(layer_count, end + model.CarryLayers(stack));
    const std::vector<int> blocks =
        FlaggedBlocks(std::span(touched).subspan(first, lit_end - first));
    execution.ParallelFor(static_cast<int>(blocks.size()), 0.6 * share, [&](int i, int worker) {
      if (!scorers[worker]) scorers[worker] = std::make_unique<BlockScorer>(model, stack, kernel);
      scorers[worker]->Add(grid.Frame(blocks[i]), grid.Core(blocks[i]), first, slab);
    });
  }

  const double sample_mm3 = model.panel.pitch_x_um * model.panel.pitch_y_um * model.layer_um *
                            1e-9 / (kScoreSamples * kScoreSamples * kScoreSamples);
  const auto error_at = [&](int factor) {
    int64_t over = 0;
    int64_t under = 0;
    for (const auto& scorer : scorers) {
      if (!scorer) continue;
      over += scorer->counts().overcured[factor];
      under += scorer->counts().undercured[factor];
    }
    const double over_mm3 = static_cast<double>(over) * sample_mm3;
    const double under_mm3 = static_cast<double>(under) * sample_mm3;
    return CureError{over_mm3, under_mm3,
                     1000 * (over_mm3 + under_mm3) / design.surface_area_mm2()};
  };
  score.nominal = error_at(0);
  score.dose_minus_10 = error_at(1);
  score.dose_plus_10 = error_at(2);
  score.design_mm3 = static_cast<double>(inside_count) * sample_mm3;
  return score;
}

}  // namespace vatplan
