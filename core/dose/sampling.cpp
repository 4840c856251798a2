#include "core/dose/sampling.h"

#include <cstring>
#include <utility>

#include "core/geometry/point_raster.h"

namespace vatplan {

constexpr int kSampleLines = kScoreSamples * kScoreSamples;

// Follows the winding number of all of a pixel's samples at once, along a row of pixels.
class WindingRow {
 public:
  explicit WindingRow(int width_px) : steps_(width_px + 2), touched_(width_px / 64 + 2) {}

  // A crossing holds its first sample, its line of samples, and whether its edge rises.
  static uint32_t Crossing(int sample, int line, bool rises) noexcept {
    return sample << 5 | line << 1 | rises;
  }

  // Returns a bit for each line that ends inside, because the outline has a gap.
  uint32_t Fill(std::span<const uint32_t> crossings, DesignLayer& layer) noexcept {
    uint32_t first = UINT32_MAX;
    uint32_t last = 0;
    for (const uint32_t crossing : crossings) {
      const uint32_t sample = crossing >> 5;
      const uint32_t x = sample / kScoreSamples;

      // Whole vectors, because reading one back after stores of single bytes would stall.
      const StepPair& pair = kSteps[sample % kScoreSamples][crossing & 0x1F];
      AddTo(steps_[x], pair[0]);
      AddTo(steps_[x + 1], pair[1]);
      touched_[x / 64] |= uint64_t{1} << (x % 64);
      touched_[(x + 1) / 64] |= uint64_t{sample % kScoreSamples != 0} << ((x + 1) % 64);
      first = std::min(first, x);
      last = std::max(last, x + 1);
    }
    Windings windings = {};
    uint32_t inside = 0;
    int inside_count = 0;
    int from = 0;
    for (uint32_t word = first / 64; word <= last / 64; ++word) {
      for (uint64_t bits = std::exchange(touched_[word], 0); bits != 0; bits &= bits - 1) {
        const int x = static_cast<int>(word * 64) + __builtin_ctzll(bits);
        layer.inside_count += int64_t{inside_count} * (x - from);
        AddTo(windings, steps_[x]);
        steps_[x] = {};
        inside = NonZero(windings, inside_count);
        layer.samples.SetFrom(from = x, inside);
      }
    }
    // Such a row goes no further than its last edge.
    layer.samples.SetFrom(from, 0);
    return inside;
  }

 private:
  using Windings = std::array<uint8_t, 32>;

  using StepPair = std::array<Windings, 2>;

  // What a crossing adds in its pixel and in the next, by its first sample, its line and its way.
  static constexpr auto kSteps = [] {
    std::array<std::array<StepPair, 2 * kSampleLines>, kScoreSamples> steps = {};
    for (int first = 0; first < kScoreSamples; ++first) {
      for (int code = 0; code < 2 * kSampleLines; ++code) {
        for (int i = 0; i < kScoreSamples; ++i) {
          steps[first][code][i < first][code / 2 * kScoreSamples + i] = code % 2 == 1 ? 1 : 255;
        }
      }
    }
    return steps;
  }();

  static void AddTo(Windings& sum, Windings more) noexcept {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] += more[i];
  }

  static uint32_t NonZero(const Windings& windings, int& count) noexcept {
    Windings flags;
    for (size_t i = 0; i < flags.size(); ++i) flags[i] = windings[i] != 0;
    std::array<uint64_t, 4> words;
    std::memcpy(words.data(), &flags, sizeof(words));
    uint32_t bits = 0;
    for (int i = 0; i < 4; ++i) bits |= (words[i] * 0x0102040810204080 >> 56) << (8 * i);
    count =
        static_cast<int>((words[0] + words[1] + words[2] + words[3]) * 0x0101010101010101 >> 56);
    return bits;
  }

  std::vector<Windings> steps_;
  std::vector<uint64_t> touched_;
};

struct DesignSampler::Room {
  WindingRow row;
  std::vector<std::vector<uint32_t>> crossings;  // by row of pixels
};

DesignSampler::DesignSampler(const Solid& design, const Panel& panel)
    : design_(design),
      panel_(panel),
      room_(std::make_unique<Room>(
          Room{WindingRow(panel.width), std::vector<std::vector<uint32_t>>(panel.height)})) {}

DesignSampler::~DesignSampler() = default;

DesignLayer DesignSampler::Sample(int layer, std::span<const uint8_t> wanted_rows) {
  std::array<double, kScoreSamples> depths;
  for (int i = 0; i < kScoreSamples; ++i) depths[i] = SampleOffset(i);
  const std::vector<Section> sections = design_.Slice(layer, depths);
  const SampleAxis rows = SubpixelAxis(panel_.height, kScoreSamples);
  const SampleFinder column_at(SubpixelAxis(panel_.width, kScoreSamples));
  const SampleFinder row_at(rows);
  std::vector<std::vector<uint32_t>>& crossings = room_->crossings;
  int first_row = rows.count;
  int end_row = 0;
  const auto add_edge = [&](const Edge& edge, int depth) noexcept {
    const int first = row_at(std::min(edge.y0, edge.y1));
    const int end = row_at(std::max(edge.y0, edge.y1));
    first_row = std::min(first_row, first);
    end_row = std::max(end_row, end);
    const double slope = (edge.x1 - edge.x0) / (edge.y1 - edge.y0);
    const bool rises = edge.y1 > edge.y0;
    for (unsigned y = first; y < static_cast<unsigned>(end); ++y) {
      if (!wanted_rows.empty() && !wanted_rows[y / kScoreSamples]) continue;
      crossings[y / kScoreSamples].push_back(WindingRow::Crossing(
          column_at(edge.x0 + slope * (rows.Centre(static_cast<int>(y)) - edge.y0)),
          depth * kScoreSamples + static_cast<int>(y % kScoreSamples), rises));
    }
  };
  for (int depth = 0; depth < kScoreSamples; ++depth) {
    for (const Edge& edge : sections[depth]) add_edge(edge, depth);
  }

  DesignLayer sampled;
  std::array<int, kScoreSamples> open_lines = {};
  for (int y = first_row / kScoreSamples; y * kScoreSamples < end_row; ++y) {
    if (crossings[y].empty()) continue;
    sampled.samples.BeginRow(y);
    const uint32_t open = room_->row.Fill(crossings[y], sampled);
    crossings[y].clear();
    for (int line = 0; line < kSampleLines && open != 0; ++line) {
      open_lines[line / kScoreSamples] += static_cast<int>(open >> (line * kScoreSamples) & 1);
    }
  }
  // A hairline crack catches a line now and then, and does no harm.
  sampled.open = *std::max_element(open_lines.begin(), open_lines.end()) >= kScoreSamples;
  return sampled;
}

DesignLayer SampleDesign(const Solid& design, int layer, const Panel& panel) {
  return DesignSampler(design, panel).Sample(layer);
}

DesignBits DesignBitsOf(const DesignLayer& layer, const Box& frame) noexcept {
  return BitsOf(SpansWithin(layer.samples, frame), kAllSamples, kCentreSample);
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
