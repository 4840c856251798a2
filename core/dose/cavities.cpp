#include "core/dose/cavities.h"

#include <map>
#include <set>

#include "core/base/disjoint_sets.h"
#include "core/base/run_pairs.h"

namespace vatplan {
namespace {

constexpr uint32_t kOutsideLabel = 0;
constexpr uint32_t kBodyLabel = 1;
constexpr uint32_t kFirstHoleLabel = 2;

// The holes that one layer encloses.
struct LayerHoles {
  RunImage<uint32_t> labels;
  // By hole: its area, and the middle of its widest row.
  std::vector<int64_t> areas_px;
  std::vector<std::array<int, 2>> pixels;
};

LayerHoles FindHoles(const GreyImage& body) {
  struct Gap {
    int y;
    int begin;
    int end;
  };
  std::vector<Gap> gaps = {{-2, 0, 0}};  // the first stands for the outside
  DisjointSets sets(1);
  uint32_t above = 1;
  for (int y = body.first_row(); y < body.end_row(); ++y) {
    const GreyImage::Row runs = body.row(y);
    for (size_t i = 1; i + 1 < runs.size(); i += 2) {
      const Gap gap = {y, static_cast<int>(runs[i].start), static_cast<int>(runs[i + 1].start)};
      gaps.push_back(gap);
      const uint32_t own = sets.Add();
      for (const GreyImage::Row near : {body.row(y - 1), body.row(y + 1)}) {
        if (near.empty() || gap.begin < static_cast<int>(near.front().start) ||
            gap.end > static_cast<int>(near.back().start)) {
          sets.Join(0, own);
        }
      }
      while (gaps[above].y < y - 1 || (gaps[above].y < y && gaps[above].end <= gap.begin)) ++above;
      for (uint32_t j = above; gaps[j].y < y && gaps[j].begin < gap.end; ++j) sets.Join(j, own);
    }
  }

  LayerHoles holes;
  std::vector<uint32_t> labels(gaps.size(), kOutsideLabel);
  std::vector<int> widths;
  for (uint32_t i = 1; i < gaps.size(); ++i) {
    if (sets.Find(i) == i) {
      labels[i] = kFirstHoleLabel + static_cast<uint32_t>(widths.size());
      widths.push_back(0);
      holes.areas_px.push_back(0);
      holes.pixels.emplace_back();
    }
    labels[i] = labels[sets.Find(i)];
    if (labels[i] == kOutsideLabel) continue;
    const uint32_t hole = labels[i] - kFirstHoleLabel;
    const Gap& gap = gaps[i];
    holes.areas_px[hole] += gap.end - gap.begin;
    if (gap.end - gap.begin <= widths[hole]) continue;
    widths[hole] = gap.end - gap.begin;
    holes.pixels[hole] = {(gap.begin + gap.end) / 2, gap.y};
  }
  for (uint32_t i = 1; i < gaps.size(); ++i) {
    if (labels[i] == kOutsideLabel) continue;
    if (holes.labels.empty() || gaps[i].y >= holes.labels.end_row()) {
      holes.labels.BeginRow(gaps[i].y);
    }
    holes.labels.SetSpan(gaps[i].begin, gaps[i].end, labels[i]);
  }
  return holes;
}

// Calls meet(own, other) for the labels that lie over one another, where the first is a hole.
template <typename Meet>
void ForEachOverlap(const LayerHoles& own, const LayerHoles& other, const GreyImage& other_body,
                    const Meet& meet) {
  own.labels.ForEachSpan([&](int y, int begin, int end, uint32_t label) {
    int outside = end - begin;
    other_body.ForEachSpan(y, begin, end, [&](int from, int to, uint8_t) { outside -= to - from; });
    other.labels.ForEachSpan(y, begin, end, [&](int from, int to, uint32_t hole) {
      outside -= to - from;
      meet(label, hole);
    });
    if (outside > 0) meet(label, kOutsideLabel);
  });
}

// Follows the hollows from layer to layer. Hollow 0 is whatever has a way out.
class HollowTracker {
 public:
  explicit HollowTracker(double voxel_mm3) : voxel_mm3_(voxel_mm3) {}

  // `links` pairs the labels of the layer before with those of this one.
  void Add(int layer, const LayerHoles& holes,
           const std::set<std::pair<uint32_t, uint32_t>>& links) {
    const auto first = static_cast<uint32_t>(hollows_.size());
    for (const std::array<int, 2>& pixel : holes.pixels) {
      sets_.Add();
      hollows_.push_back({Finding::kSuctionCup, layer, layer - 1, layer, pixel, 0});
    }
    const auto hollow = [&](uint32_t first_hollow, uint32_t label) {
      return label == kOutsideLabel ? 0 : sets_.Find(first_hollow + label - kFirstHoleLabel);
    };
    for (const auto& [before, now] : links)
      Merge(hollow(first_before_, before), hollow(first, now));
    for (uint32_t i = 0; i < holes.pixels.size(); ++i) {
      Finding& own = hollows_[sets_.Find(first + i)];
      own.volume_mm3 += static_cast<double>(holes.areas_px[i]) * voxel_mm3_;
      own.layer = own.last_layer = layer;
      own.pixel = holes.pixels[i];
    }
    first_before_ = first;
  }

  std::vector<Finding> Finish() {
    for (uint32_t i = 1; i < hollows_.size(); ++i) {
      if (sets_.Find(i) != i) continue;
      // One that starts on the platform drains when the part comes off.
      if (hollows_[i].first_layer > 0) hollows_[i].kind = Finding::kTrappedResin;
      Keep(hollows_[i]);
    }
    return std::move(found_);
  }

 private:
  void Merge(uint32_t a, uint32_t b) {
    if (!sets_.Join(a, b)) return;
    const Finding& later = hollows_[std::max(a, b)];
    if (std::min(a, b) == 0) return Keep(later);
    hollows_[std::min(a, b)].volume_mm3 += later.volume_mm3;
  }

  void Keep(const Finding& hollow) {
    const double least_mm3 = hollow.kind == Finding::kSuctionCup ? 1 : 0.01;
    if (hollow.volume_mm3 >= least_mm3) found_.push_back(hollow);
  }

  double voxel_mm3_;
  DisjointSets sets_{1};
  std::vector<Finding> hollows_{1};
  uint32_t first_before_ = 1;
  std::vector<Finding> found_;
};

}  // namespace

std::vector<Finding> FindCavities(std::span<const GreyImage> body, double voxel_mm3,
                                  Execution& execution, double stage_fraction) {
  const int layer_count = static_cast<int>(body.size());
  std::vector<LayerHoles> holes(layer_count + 1);
  execution.ParallelFor(layer_count, stage_fraction / 2, [&](int layer, int /*worker*/) {
    holes[layer] = FindHoles(*Unpacked(body[layer]));
  });
  std::vector<std::set<std::pair<uint32_t, uint32_t>>> links(layer_count + 1);
  const GreyImage nothing;
  execution.ParallelFor(layer_count, stage_fraction / 2, [&](int below, int /*worker*/) {
    const int layer = below + 1;
    ForEachOverlap(holes[below], holes[layer],
                   *Unpacked(layer < layer_count ? body[layer] : nothing),
                   [&](uint32_t before, uint32_t now) { links[layer].emplace(before, now); });
    ForEachOverlap(holes[layer], holes[below], *Unpacked(body[below]),
                   [&](uint32_t now, uint32_t before) { links[layer].emplace(before, now); });
  });
  HollowTracker tracker(voxel_mm3);
  for (int layer = 0; layer <= layer_count; ++layer) tracker.Add(layer, holes[layer], links[layer]);
  return tracker.Finish();
}

}  // namespace vatplan
