#include "core/geometry/regions.h"

#include <numeric>

#include "core/base/disjoint_sets.h"

namespace vatplan {

Regions::Regions(const GreyImage& image) {
  std::vector<Span> all;
  all.reserve(image.run_count());
  image.ForEachSpan([&](int y, int begin, int end, uint8_t value) {
    all.push_back({y, begin, end, value});
  });

  DisjointSets sets(all.size());
  uint32_t above = 0;  // the first span of the row above that can still touch
  for (uint32_t i = 0; i < all.size(); ++i) {
    const Span& span = all[i];
    if (i > 0 && all[i - 1].y == span.y && all[i - 1].end == span.begin) sets.Join(i - 1, i);
    while (all[above].y < span.y - 1 || (all[above].y < span.y && all[above].end < span.begin)) {
      ++above;
    }
    for (uint32_t j = above; all[j].y < span.y && all[j].begin <= span.end; ++j) sets.Join(j, i);
  }

  std::vector<uint32_t> labels(all.size());
  region_starts_ = {0};
  for (uint32_t i = 0; i < all.size(); ++i) {
    const uint32_t root = sets.Find(i);
    labels[i] = root == i ? count() : labels[root];
    if (root == i) region_starts_.push_back(0);
    ++region_starts_[labels[i] + 1];
  }
  std::partial_sum(region_starts_.begin(), region_starts_.end(), region_starts_.begin());
  std::vector<uint32_t> cursors = region_starts_;
  spans_.resize(all.size());
  reading_order_.resize(all.size());
  for (uint32_t i = 0; i < all.size(); ++i) {
    reading_order_[i] = cursors[labels[i]]++;
    spans_[reading_order_[i]] = all[i];
  }
}

std::span<const Regions::Span> Regions::spans(int region) const {
  return std::span(spans_).subspan(region_starts_[region],
                                   region_starts_[region + 1] - region_starts_[region]);
}

int64_t Regions::AreaPx(int region) const {
  int64_t area = 0;
  for (const Span& span : spans(region)) area += span.end - span.begin;
  return area;
}

GreyImage Regions::Select(const std::function<bool(std::span<const Span>)>& keep) const {
  std::vector<uint8_t> kept(spans_.size());
  for (int region = 0; region < count(); ++region) {
    const std::span<const Span> own = spans(region);
    if (keep(own)) std::fill_n(kept.begin() + region_starts_[region], own.size(), 1);
  }
  GreyImage image;
  for (const uint32_t index : reading_order_) {
    if (!kept[index]) continue;
    const Span& span = spans_[index];
    if (image.empty() || span.y >= image.end_row()) image.BeginRow(span.y);
    image.SetSpan(span.begin, span.end, span.value);
  }
  image.ShrinkToFit();
  return image;
}

}  // namespace vatplan
