#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/run_image.h"

namespace vatplan {

// The connected regions of an image's non-zero pixels. Pixels that share a corner are connected.
class Regions {
 public:
  struct Span {
    int y;
    int begin;
    int end;
    uint8_t value;
  };

  explicit Regions(const GreyImage& image);

  int count() const { return static_cast<int>(region_starts_.size()) - 1; }
  // In reading order. Regions are numbered by their first pixel in that order.
  std::span<const Span> spans(int region) const;
  int64_t AreaPx(int region) const;
  // The image with only the regions whose spans `keep` accepts.
  GreyImage Select(const std::function<bool(std::span<const Span>)>& keep) const;

 private:
  std::vector<Span> spans_;  // grouped by region
  std::vector<uint32_t> region_starts_;
  std::vector<uint32_t> reading_order_;  // of spans_
};

}  // namespace vatplan
