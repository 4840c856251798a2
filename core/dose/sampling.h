#pragma once

#include "core/dose/score.h"
#include "core/dose/score_kernel.h"

// What the scores of masks and of scan paths share: the design's samples, and their tally.

namespace vatplan {

// Where a sample lies within its pixel or layer.
constexpr double SampleOffset(int index) { return (index + 0.5) / kScoreSamples; }

struct DesignLayer {
  RunImage<uint32_t> samples;
  int64_t inside_count = 0;
  bool open = false;
};

// Holds the working memory of one thread.
class DesignSampler {
 public:
  DesignSampler(const Solid& design, const Panel& panel);
  ~DesignSampler();

  // If `wanted_rows` is given, the rows of pixels that it does not flag stay empty.
  DesignLayer Sample(int layer, std::span<const uint8_t> wanted_rows = {});

 private:
  struct Room;

  const Solid& design_;
  Panel panel_;
  std::unique_ptr<Room> room_;
};

DesignLayer SampleDesign(const Solid& design, int layer, const Panel& panel);

constexpr uint32_t kCentreSample = 1U << (kScoreSamples * kScoreSamples * kScoreSamples / 2);

DesignBits DesignBitsOf(const DesignLayer& layer, const Box& frame) noexcept;

// 1 where any sample is inside.
inline GreyImage BodyOf(const DesignLayer& layer) {
  return MapValues(layer.samples, [](uint32_t samples) -> uint8_t { return samples != 0; });
}

struct SampleTally {
  void AddDesign(const DesignLayer& layer);
  Score ToScore(const Panel& panel, double layer_um, const Solid& design) const;

  SampleCounts wrong;
  int64_t inside_count = 0;
  int open_layers = 0;
};

}  // namespace vatplan
