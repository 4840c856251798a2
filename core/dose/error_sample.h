#pragma once

#include <array>
#include <deque>
#include <vector>

#include "core/dose/sampling.h"

namespace vatplan {

// A small box of the design, with one of the score's samples in each pixel, at every depth.
struct DesignTile {
  static constexpr int kRows = 4;
  static constexpr int kLayers = 16;
  // By depth and row, a bit for each pixel of a segment.
  using Inside = std::array<std::array<uint16_t, kRows>, kScoreSamples>;

  int x;
  int y;
  int first_layer;
  std::array<int, 2> sample;  // within the pixel, along each axis
  std::vector<Inside> layers;
};

// Estimates the mean surface error on many printers, from tiles that are spread evenly over all of
// the design where there can be an error.
class ErrorSample {
 public:
  // `strongest` says how far from the surface that is, with this exposure.
  ErrorSample(const Solid& design, const CureModel& strongest, double exposure_s);

  // Takes the score's slabs, from the last to the first.
  void Pick(int first_layer, std::vector<DesignLayer> slab, Execution& execution);

  // One for each printer. They make up `stage_fraction` of the current stage.
  std::vector<double> ErrorsUm(std::span<const CureModel> printers, const MaskStack& stack,
                               double stage_fraction, Execution& execution) const;
  // The printers differ from the model in their resin alone.
  std::vector<double> ErrorsUm(std::span<const CureModel> printers, const ScanModel& model,
                               const ScanStack& scans, double stage_fraction,
                               Execution& execution) const;

 private:
  bool IsNearSurface(int x, int y, int first, int end) const noexcept;
  std::vector<double> ToErrorsUm(std::span<const std::vector<int64_t>> wrong_by_worker) const;

  Box panel_;
  int margin_px_;
  int depth_layers_;
  // How many of a pixel's samples a place gets tiles for, on average.
  double tiles_at_a_place_;
  double um_per_wrong_sample_;
  // The slab in hand, and the layers after it whose light reaches it.
  std::deque<DesignLayer> design_;
  std::vector<DesignTile> tiles_;
};

}  // namespace vatplan
