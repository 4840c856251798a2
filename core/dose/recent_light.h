#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/dose/block_spans.h"
#include "core/dose/scan_model.h"

// Where the law does not add up, a layer's total needs the dose of each later exposure by itself.
// These keep the last few for one block, as it goes from the last layer to the first.

namespace vatplan {

// The light of one layer within a frame, before any printer's figures apply.
struct LightPatch {
  using Span = FrameSpan<uint8_t>;

  // The spans must last as long as the patch holds them.
  void Read(GreySpans given) noexcept;
  double exposure_s = 0;
  GreySpans spans;
  BitPlane lit = {};
  BitPlane white = {};
  // A laser's layer has this in place of spans: its dose at the pixels' centres.
  Image<float> scanned;
};

// A job's masks, cut up by a grid. It holds only the layers that blocks are about to read.
class BlockMasks {
 public:
  // The stack may still be growing, from its last layer down.
  BlockMasks(const BlockGrid& grid, const MaskStack& stack)
      : grid_(grid), stack_(stack), layers_(stack.layer_count()) {}

  // Different layers may be cut at once.
  void Cut(int layer) { layers_[layer] = {grid_, stack_.masks[layer]}; }
  void DropFrom(int layer) {
    for (; layer < stack_.layer_count(); ++layer) layers_[layer] = {};
  }

  const MaskStack& stack() const { return stack_; }
  // Layers beyond the job's last are dark.
  GreySpans Spans(int layer, int block) const noexcept {
    return layer < stack_.layer_count() ? layers_[layer][block] : GreySpans();
  }

  // Sets the plane to a layer's total before the blur, for a law that adds up.
  void SumLight(const CureModel& model, int layer, int block, Plane& total) const noexcept;

 private:
  const BlockGrid& grid_;
  const MaskStack& stack_;
  std::vector<BlockSpans<uint8_t>> layers_;
};

class RecentLight {
 public:
  // Forgets every layer. It will keep this many.
  void Start(const Box& frame, int layers);
  // Moves down a layer.
  const LightPatch& Add(GreySpans spans, double exposure_s) noexcept;
  const LightPatch& Add(const ScanModel& model, const ScanStack& scans, int layer);

  const Box& frame() const { return frame_; }
  int capacity() const { return capacity_; }
  // How many layers have been added.
  int count() const { return count_; }
  // The layer in hand is 0, and the one printed after it 1.
  const LightPatch& Later(int n) const noexcept { return patches_[(count_ - 1 - n) % capacity_]; }

 private:
  Box frame_;
  std::vector<LightPatch> patches_;
  int capacity_ = 0;
  int count_ = 0;
};

// The page of each segment, by row and column.
using PageTable = std::array<std::array<uint16_t, kBlockColumns>, kBlockPx>;

// Black segments get page 0 and white ones page 1, and the strips' segments follow in their order.
// Returns how many pages that makes.
int NumberPages(const BitPlane& white, std::span<const Strip> strips, PageTable& page_of) noexcept;

// One exposure's blurred light, as a share of white. A page holds the samples of a segment.
struct BlurredLight {
  static constexpr uint16_t kBlackPage = 0;
  static constexpr uint16_t kWhitePage = 1;

  // The count of RecentLight when this layer came, or 0 if it holds none.
  int number = 0;
  BitPlane near_lit = {};
  PageTable page_of = {};
  SegmentFloats pages;
};

// One exposure's part in the total of the layer in hand: black + white * light.
struct LightTerm {
  const BlurredLight* light;
  float black;
  float white;
};

// What one printer makes of the recent light. It blurs a layer only when that is asked for.
class RecentDoses {
 public:
  // Each pixel has one sample, or three along each side.
  RecentDoses(const CureModel& model, const RecentLight& recent, int samples_across);

  // After RecentLight::Start.
  void Start();

  const CureModel& model() const { return model_; }

  // How many exposures of up to this length decide whether the law gives a dose of `faint`.
  static int Exposures(const CureModel& model, const LayerLaw& law, double exposure_s,
                       double faint);

  // Sets the law for the calls below, and the least dose that they must get right.
  void Follow(const LayerLaw& law, double faint);

  // The pixels that the layer's own white surely gives this dose, at every sample.
  BitPlane SurelyGiven(double dose) const noexcept;
  // Those that might have it from any light.
  BitPlane PerhapsGiven(double dose) const noexcept;
  // Of the `asked` pixels, those whose centre has it.
  BitPlane Given(double dose, const BitPlane& asked);
  // The totals of a strip. Its rows are a segment apart, and its samples `sample_stride`.
  void Totals(const Strip& strip, float* totals, ptrdiff_t sample_stride) const noexcept;

 private:
  const BlurredLight& Blurred(int n);
  void MakeTaps(const LeaningSpot& spot);

  Plane light_;
  Plane leant_;
  Plane gains_;
  const CureModel& model_;
  const RecentLight& recent_;
  int samples_across_;
  LeaningSpot spot_;
  std::vector<Taps> taps_x_;
  std::vector<Taps> taps_y_;
  std::array<int, 2> radius_ = {};
  // The least light within 0, 1, 2... pixels of a sample, as a share of white.
  std::vector<double> light_within_;
  std::vector<BlurredLight> blurred_;
  std::vector<LightTerm> terms_;
  float retention_ = 1;
  std::vector<Strip> strips_;
};

}  // namespace vatplan
