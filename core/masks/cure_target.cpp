#include "core/masks/cure_target.h"

#include <algorithm>
#include <array>

#include "core/dose/pixel_packer.h"
#include "core/geometry/coverage_raster.h"

namespace vatplan {
namespace {

// With the three even slices, at most eight: a byte each in one word.
constexpr int kMostFlatFaces = 5;

// Slices that stand for a layer: its thirds, cut again at flat faces so that those come out exact.
class LayerSlices {
 public:
  LayerSlices(const Solid& design, int layer, bool continuous) : continuous_(continuous) {
    if (!continuous) {
      std::vector<double> cuts = design.FlatFaceDepths(layer, kMostFlatFaces);
      cuts.insert(cuts.end(), {0, 1.0 / 3, 2.0 / 3, 1});
      Cut(design, layer, std::move(cuts), 1);
      return;
    }
    // The platform's cell has only its upper half, which then counts twice.
    for (int own = layer; own >= std::max(0, layer - 1); --own) {
      const double top = own == layer ? 0.5 : 0;
      std::vector<double> cuts = design.FlatFaceDepths(own, kMostFlatFaces / 2);
      std::erase_if(cuts, [&](double depth) { return depth <= top || depth >= top + 0.5; });
      cuts.insert(cuts.end(), {top, top + 0.25, top + 0.5});
      Cut(design, own, std::move(cuts), layer == 0 ? 2 : 1);
    }
  }

  const std::vector<Section>& sections() const { return sections_; }

  // `coverages` holds each slice's coverage of a cell, a byte each.
  int ShareToCure(uint64_t coverages) const noexcept {
    const auto coverage = [&](size_t i) { return static_cast<int>(coverages >> (8 * i) & 0xFF); };
    const int halfway = coverage(halfway_);
    int sum = 0;
    for (size_t i = 0; i < sections_.size(); ++i) {
      sum += weights_[i] * (continuous_    ? coverage(i)
                            : i < halfway_ ? std::max(coverage(i), halfway)
                                           : std::min(coverage(i), halfway));
    }
    return (sum + kWhole / 2) / kWhole;
  }

 private:
  static constexpr int kWhole = 1024;

  void Cut(const Solid& design, int layer, std::vector<double> cuts, int times) {
    std::sort(cuts.begin(), cuts.end());
    std::vector<double> depths;
    for (size_t i = 0; i + 1 < cuts.size(); ++i) {
      if (cuts[i] < 0.5) halfway_ = i;
      weights_[sections_.size() + i] =
          times * (static_cast<int>(cuts[i + 1] * kWhole) - static_cast<int>(cuts[i] * kWhole));
      depths.push_back((cuts[i] + cuts[i + 1]) / 2);
    }
    for (Section& section : design.Slice(layer, depths)) sections_.push_back(std::move(section));
  }

  bool continuous_;
  std::vector<Section> sections_;
  std::array<int, kMostFlatFaces + 3> weights_ = {};
  size_t halfway_ = 0;
};

}  // namespace

CureTarget MakeCureTarget(const Solid& design, int layer, const Panel& panel, int cells_across,
                          bool continuous) {
  const LayerSlices slices(design, layer, continuous);
  const SampleAxis columns = SubpixelAxis(panel.width, cells_across);
  std::vector<GreyImage> coverages;
  for (const Section& section : slices.sections()) {
    coverages.push_back(
        RasteriseCoverage(section, columns, SubpixelAxis(panel.height, cells_across)));
  }

  CureTarget target;
  RowSum<uint64_t> stacked(columns.count);
  PixelPacker<2, 8> packer(panel.width);
  const Box footprint = design.Footprint();
  target.Reserve(2 * coverages.back().run_count());
  for (int y = footprint.y0; y < footprint.y1; ++y) {
    for (int row = 0; row < cells_across; ++row) {
      for (size_t i = 0; i < coverages.size(); ++i) {
        stacked.AddRow(coverages[i].row(y * cells_across + row),
                       [i](uint8_t coverage) noexcept { return uint64_t{coverage} << (8 * i); });
      }
      if (cells_across == 1) {
        target.BeginRow(y);
        stacked.Drain([&](int x, uint64_t cell) {
          target.SetFrom(x, kFullTarget / 255 * slices.ShareToCure(cell));
        });
        continue;
      }
      int previous = 0;
      stacked.Drain([&](int x, uint64_t cell) noexcept {
        const int share = slices.ShareToCure(cell);
        packer.AddStep(row, x, share - previous);
        previous = share;
      });
    }
    if (cells_across == 2) packer.EmitRow(y, target);
  }
  target.ShrinkToFit();
  return target;
}

}  // namespace vatplan
