#include "core/dose/error_sample.h"

#include <cmath>

#include "core/base/random.h"
#include "core/dose/stroke_kernel.h"
#include "core/dose/tile_kernel.h"

namespace vatplan {
namespace {

constexpr int kPixelSamples = kScoreSamples * kScoreSamples;
constexpr int kTileFloats = DesignTile::kRows * kSegmentPx;
// With these, the estimate scatters by a few percent.
constexpr double kWantedTiles = 2000;
// Of a dose, beyond the exposures that count.
constexpr double kTileTolerance = 0.01;
constexpr double kLeastTileWeight = 3e-4;

// From 0 to 1, and as even over any stretch of the grid as can be: Roberts's sequence.
double TileRank(int column, int row, int layer) noexcept {
  const double sum =
      0.5 + 0.8191725133961645 * column + 0.6710436067037893 * row + 0.5497004779019703 * layer;
  return sum - std::floor(sum);
}

DesignTile::Inside InsideOf(const DesignLayer& layer, const DesignTile& tile) noexcept {
  DesignTile::Inside inside = {};
  for (int row = 0; row < DesignTile::kRows; ++row) {
    layer.samples.ForEachSpan(
        tile.y + row, tile.x, tile.x + kSegmentPx,
        [&](int begin, int end, uint32_t samples) noexcept {
          for (int depth = 0; depth < kScoreSamples; ++depth) {
            if ((samples >>
                     (depth * kPixelSamples + tile.sample[1] * kScoreSamples + tile.sample[0]) &
                 1) == 0)
              continue;
            inside[depth][row] |= (1U << (end - tile.x)) - (1U << (begin - tile.x));
          }
        });
  }
  return inside;
}

// The greys around a tile, for as many layers as any printer needs.
class TileMasks {
 public:
  TileMasks(const MaskStack& stack, const DesignTile& tile, int layers, int margin_px)
      : margin_px_(margin_px),
        width_(kSegmentPx + 2 * margin_px),
        size_(width_ * (DesignTile::kRows + 2 * margin_px)),
        greys_(static_cast<size_t>(layers) * size_),
        lights_(size_) {
    for (int i = 0; i < layers && tile.first_layer + i < stack.layer_count(); ++i) {
      const Unpacked mask(stack.masks[tile.first_layer + i]);
      const int left = tile.x - margin_px;
      for (int row = 0; row * width_ < size_; ++row) {
        mask->ForEachSpan(tile.y - margin_px + row, left, left + width_,
                          [&](int begin, int end, uint8_t grey) noexcept {
                            std::fill_n(&greys_[i * size_ + row * width_ + begin - left],
                                        end - begin, grey);
                          });
      }
    }
    for (auto layer = greys_.begin(); layer != greys_.end(); layer += size_) {
      even_.push_back(std::equal(layer + 1, layer + size_, layer));
      repeats_.push_back(layer != greys_.begin() &&
                         std::equal(layer, layer + size_, layer - size_));
    }
  }

  // Writes the blurred light of the first layers, as a share of white.
  void Blur(const GreyResponse& response, const Taps& across, const Taps& down, int layers,
            float* light) {
    const int first = (margin_px_ + down.first) * width_;
    const int count = (DesignTile::kRows + down.count() - 1) * width_;
    const auto gain = static_cast<float>(across.Sum() * down.Sum());
    for (int i = 0; i < layers; ++i, light += kTileFloats) {
      const uint8_t* greys = &greys_[i * size_];
      if (repeats_[i]) {
        std::copy_n(light - kTileFloats, kTileFloats, light);
      } else if (even_[i]) {
        std::fill_n(light, kTileFloats, gain * response.Light(greys[0]));
      } else {
        float* lights = lights_.data();
        for (int at = first; at < first + count; ++at) lights[at] = response.Light(greys[at]);
        BlurTile(lights + margin_px_ * width_ + margin_px_, width_, across, down, light);
      }
    }
  }

 private:
  int margin_px_;
  int width_;
  int size_;
  std::vector<uint8_t> greys_;
  std::vector<float> lights_;
  // By layer: whether it is all one grey, and whether it is like the one before.
  std::vector<bool> even_;
  std::vector<bool> repeats_;
};

}  // namespace

ErrorSample::ErrorSample(const Solid& design, const CureModel& strongest, double exposure_s)
    : panel_(strongest.PanelBox()),
      margin_px_(2 + static_cast<int>(
                         3 * std::max(strongest.spot_x.WidestPx(), strongest.spot_y.WidestPx()))),
      depth_layers_(2 + strongest.LayersToFade(strongest.SaturatedDose(exposure_s), 1)) {
  const Panel& panel = strongest.panel;
  const double area_um2 = design.surface_area_mm2() * 1e6;
  const double voxel_um3 = panel.pitch_x_um * panel.pitch_y_um * strongest.layer_um;
  // How far a face that leans at random can be from a tile that counts, along each axis.
  const double shell_um = ((kSegmentPx + 2 * margin_px_) * panel.pitch_x_um +
                           (DesignTile::kRows + 2 * margin_px_) * panel.pitch_y_um +
                           (DesignTile::kLayers + depth_layers_) * strongest.layer_um) /
                          2;
  const double places = area_um2 * shell_um / (voxel_um3 * kTileFloats * DesignTile::kLayers);
  tiles_at_a_place_ = std::min<double>(kPixelSamples, kWantedTiles / places);
  um_per_wrong_sample_ = voxel_um3 / kScoreSamples / tiles_at_a_place_ / area_um2;
}

bool ErrorSample::IsNearSurface(int x, int y, int first, int end) const noexcept {
  const Box box = Box{x, y, x + kSegmentPx, y + DesignTile::kRows}.Grown(margin_px_);
  bool inside = false;
  // A face beneath may have left the tile dark, and the slab does not show all that lies there.
  bool outside = first < depth_layers_;
  for (int i = std::max(0, first - depth_layers_); i < end + depth_layers_ && !(inside && outside);
       ++i) {
    if (i >= static_cast<int>(design_.size())) return inside;

    for (int row = box.y0; row < box.y1; ++row) {
      int full = 0;
      design_[i].samples.ForEachSpan(row, box.x0, box.x1,
                                     [&](int begin, int stop, uint32_t samples) noexcept {
                                       inside = inside || i >= first;
                                       full += samples == kAllSamples ? stop - begin : 0;
                                     });
      outside = outside || full < box.width();
    }
  }
  return inside && outside;
}

void ErrorSample::Pick(int first_layer, std::vector<DesignLayer> slab, Execution& execution) {
  const int count = static_cast<int>(slab.size());
  design_.insert(design_.begin(), std::make_move_iterator(slab.begin()),
                 std::make_move_iterator(slab.end()));
  Box area;
  for (const DesignLayer& layer : design_) area = Union(area, layer.samples.Bounds());
  area = Intersection(area.Grown(area.empty() ? 0 : margin_px_), panel_);

  const int first_row = area.y0 / DesignTile::kRows;
  std::vector<std::vector<DesignTile>> by_row(
      area.empty() ? 0 : (area.y1 - 1) / DesignTile::kRows + 1 - first_row);
  execution.ParallelFor(static_cast<int>(by_row.size()), 0, [&](int index, int /*worker*/) {
    const int row = first_row + index;
    for (int first = 0; first < count; first += DesignTile::kLayers) {
      const int end = std::min(count, first + DesignTile::kLayers);
      for (int column = area.x0 / kSegmentPx; column * kSegmentPx < area.x1; ++column) {
        const auto wanted =
            static_cast<int>(tiles_at_a_place_ + TileRank(column, row, first_layer + first));
        DesignTile tile = {
            column * kSegmentPx, row * DesignTile::kRows, first_layer + first, {}, {}};
        if (wanted == 0 || !IsNearSurface(tile.x, tile.y, first, end)) continue;
        const int start =
            SplitMix((uint64_t{1} << 40) * tile.first_layer + (uint64_t{1} << 20) * row + column)
                .Below(kPixelSamples);
        for (int i = 0; i < std::min(wanted, kPixelSamples); ++i) {
          // Steps of four change both the column and the row of the sample.
          const int sample = (start + 4 * i) % kPixelSamples;
          tile.sample = {sample % kScoreSamples, sample / kScoreSamples};
          tile.layers.clear();
          for (int layer = first; layer < end; ++layer)
            tile.layers.push_back(InsideOf(design_[layer], tile));
          by_row[index].push_back(tile);
        }
      }
    }
  });
  for (const std::vector<DesignTile>& row : by_row)
    tiles_.insert(tiles_.end(), row.begin(), row.end());
  design_.resize(std::min<size_t>(design_.size(), depth_layers_));
}

std::vector<double> ErrorSample::ToErrorsUm(
    std::span<const std::vector<int64_t>> wrong_by_worker) const {
  std::vector<double> errors_um;
  for (size_t printer = 0; printer < wrong_by_worker[0].size(); ++printer) {
    int64_t wrong = 0;
    for (const std::vector<int64_t>& own : wrong_by_worker) wrong += own[printer];
    errors_um.push_back(static_cast<double>(wrong) * um_per_wrong_sample_);
  }
  return errors_um;
}

std::vector<double> ErrorSample::ErrorsUm(std::span<const CureModel> printers,
                                          const MaskStack& stack, double stage_fraction,
                                          Execution& execution) const {
  using SampleTaps = std::array<std::array<Taps, kScoreSamples>, 2>;
  const auto taps_of = [](const Spot& x, const Spot& y) {
    SampleTaps taps;
    for (int i = 0; i < kScoreSamples; ++i) {
      taps[0][i] = x.TapsAt(SampleOffset(i), kLeastTileWeight);
      taps[1][i] = y.TapsAt(SampleOffset(i), kLeastTileWeight);
    }
    return taps;
  };
  std::vector<SampleTaps> widest;
  int margin_px = 0;
  for (const CureModel& printer : printers) {
    for (const auto& axis : widest.emplace_back(taps_of(printer.spot_x, printer.spot_y))) {
      for (const Taps& taps : axis)
        margin_px = std::max(margin_px, taps.Radius() + (printer.library ? 1 : 0));
    }
  }

  std::vector<std::vector<int64_t>> wrong(execution.threads(),
                                          std::vector<int64_t>(printers.size()));
  execution.ParallelFor(
      static_cast<int>(tiles_.size()), stage_fraction, [&](int index, int worker) {
        const DesignTile& tile = tiles_[index];
        const auto exposure_s = [&](int i) {
          return tile.first_layer + i < stack.layer_count()
                     ? stack.exposures_s[tile.first_layer + i]
                     : 0;
        };
        const auto layers_for = [&](const CureModel& printer) {
          const int own = static_cast<int>(tile.layers.size());
          const double longest_s = std::max(exposure_s(0), exposure_s(own - 1));
          const int all =
              own + printer.law().Exposures(printer.dose_per_s * longest_s, 1, kTileTolerance);
          return std::max(own + 1, std::min(all, stack.layer_count() - tile.first_layer));
        };
        int most_layers = 0;
        for (const CureModel& printer : printers)
          most_layers = std::max(most_layers, layers_for(printer));
        TileMasks masks(stack, tile, most_layers, margin_px);
        std::vector<float> own(static_cast<size_t>(most_layers) * kTileFloats);
        const Point2 middle = {tile.x + kSegmentPx / 2.0, tile.y + DesignTile::kRows / 2.0};
        SampleTaps local;
        for (size_t i = 0; i < printers.size(); ++i) {
          const CureModel& printer = printers[i];
          if (printer.library)
            local = taps_of(printer.SpotAt(middle).whole_x, printer.SpotAt(middle).whole_y);
          const SampleTaps& taps = printer.library ? local : widest[i];
          const int layers = layers_for(printer);
          masks.Blur(printer.response, taps[0][tile.sample[0]], taps[1][tile.sample[1]], layers,
                     own.data());
          const double gain = printer.GainAt(middle);
          for (int layer = 0; layer < layers; ++layer) {
            ScaleValues(std::span(own).subspan(layer * kTileFloats, kTileFloats),
                        static_cast<float>(gain * printer.WhiteDose(exposure_s(layer))),
                        static_cast<float>(gain * printer.BlackDose(exposure_s(layer))));
          }
          wrong[worker][i] +=
              CountWrongInTile(printer, std::span(own).first(layers * kTileFloats), tile);
        }
      });
  return ToErrorsUm(wrong);
}

std::vector<double> ErrorSample::ErrorsUm(std::span<const CureModel> printers,
                                          const ScanModel& model, const ScanStack& scans,
                                          double stage_fraction, Execution& execution) const {
  std::vector<std::vector<int64_t>> wrong(execution.threads(),
                                          std::vector<int64_t>(printers.size()));
  execution.ParallelFor(
      static_cast<int>(tiles_.size()), stage_fraction, [&](int index, int worker) {
        const DesignTile& tile = tiles_[index];
        const int layers = static_cast<int>(tile.layers.size()) + 2 * depth_layers_;
        std::vector<float> own;
        for (int layer = tile.first_layer; layer < tile.first_layer + layers; ++layer) {
          Image<float> dose(kSegmentPx, DesignTile::kRows);
          if (layer < static_cast<int>(scans.size())) {
            model.AddDose(
                scans[layer], 1, {tile.x + SampleOffset(tile.sample[0]) - 0.5, 1, kSegmentPx},
                {tile.y + SampleOffset(tile.sample[1]) - 0.5, 1, DesignTile::kRows}, dose);
          }
          own.insert(own.end(), dose.pixels.begin(), dose.pixels.end());
        }
        for (size_t i = 0; i < printers.size(); ++i) {
          std::vector<float> scaled = own;
          ScaleValues(scaled, static_cast<float>(printers[i].dose_per_s / model.cure.dose_per_s),
                      0);
          wrong[worker][i] += CountWrongInTile(printers[i], scaled, tile);
        }
      });
  return ToErrorsUm(wrong);
}

}  // namespace vatplan
