// The parts of Solid that slice masks.

#include <algorithm>
#include <cmath>

#include "core/geometry/mask_shape.h"
#include "core/geometry/solid.h"
#include "core/geometry/spans.h"

namespace vatplan {
namespace {

// How far the outline can move from where its mask has it, through slant and through a lens.
constexpr int kSlantPx = 8;
constexpr int kBendPx = 64;

}  // namespace

Solid::Solid(PlacedMasks masks, double layer_um, double surface_area_mm2)
    : masks_(std::move(masks)), layer_um_(layer_um), surface_area_mm2_(surface_area_mm2) {
  bounds_ = BoundsOfImage(LitBox(*masks_.masks), masks_.print_from_masks);
  const Bounds straight = bounds_;
  constexpr int kSteps = 16;
  for (int i = 0; masks_.bend && i < (kSteps + 1) * (kSteps + 1); ++i) {
    const std::array<int, 2> node = {i % (kSteps + 1), i / (kSteps + 1)};
    const Point2 bent = masks_.bend({straight.low[0] + straight.Size(0) * node[0] / kSteps,
                                     straight.low[1] + straight.Size(1) * node[1] / kSteps});
    for (int axis = 0; axis < 2; ++axis) {
      bounds_.low[axis] = std::min(bounds_.low[axis], bent[axis]);
      bounds_.high[axis] = std::max(bounds_.high[axis], bent[axis]);
    }
  }
  bounds_.high[2] =
      masks_.print_from_masks.linear[2][2] * static_cast<double>(masks_.masks->size());
  layer_count_ = std::max(1, static_cast<int>(std::ceil(bounds_.high[2] / layer_um - 1e-6)));
}

std::vector<Section> Solid::SliceMasksAt(std::span<const double> heights_um,
                                         const Box& window) const {
  const Affine& transform = masks_.print_from_masks;
  const auto layers_up = [&](size_t i) { return heights_um[i] / transform.linear[2][2]; };
  std::vector<Section> sections;
  while (sections.size() < heights_um.size()) {
    const double layer = std::floor(layers_up(sections.size()));
    std::vector<double> rises;
    for (size_t i = sections.size(); i < heights_um.size() && std::floor(layers_up(i)) == layer;
         ++i) {
      rises.push_back(std::round((layers_up(i) - layer - 0.5) * 1e6) / 1e6);
    }
    if (layer < 0 || layer >= static_cast<double>(masks_.masks->size())) {
      sections.resize(sections.size() + rises.size());
      continue;
    }
    for (Section& section : SliceMasks(*masks_.masks, static_cast<int>(layer), rises, window)) {
      sections.push_back(std::move(section));
    }
  }
  const auto move = [&](double& x, double& y) {
    const Vec3 image = transform(Vec3{x, y, 0});
    const Point2 bent =
        masks_.bend ? masks_.bend({image[0], image[1]}) : Point2{image[0], image[1]};
    x = bent[0];
    y = bent[1];
  };
  for (Section& section : sections) {
    for (Edge& edge : section) {
      move(edge.x0, edge.y0);
      move(edge.x1, edge.y1);
    }
  }
  return sections;
}

Section Solid::SliceMasksUpright(int axis, double at_px) const {
  constexpr int kSteps = 6;  // in each of the masks' layers
  Box line = Footprint();
  (axis == 0 ? line.x0 : line.y0) = static_cast<int>(std::floor(at_px));
  (axis == 0 ? line.x1 : line.y1) = static_cast<int>(std::floor(at_px)) + 1;
  const Bounds seen =
      BoundsOfImage(line.Grown(masks_.bend ? kBendPx : 0), Inverse(masks_.print_from_masks));
  const auto whole = [](double px) { return static_cast<int>(std::clamp(px, -1e6, 1e6)); };
  const Box window =
      Box{whole(seen.low[0]), whole(seen.low[1]), whole(seen.high[0]), whole(seen.high[1])}.Grown(
          kSlantPx);
  const double step_um = masks_.print_from_masks.linear[2][2] / kSteps;
  Section upright;
  for (int layer = 0; layer < static_cast<int>(masks_.masks->size()); ++layer) {
    std::array<double, kSteps> heights_um;
    for (int i = 0; i < kSteps; ++i) heights_um[i] = (layer * kSteps + i + 0.5) * step_um;
    std::vector<Section> sections = SliceMasksAt(heights_um, window);
    for (int i = 0; i < kSteps; ++i) {
      for (Edge& edge : sections[i]) {
        if (axis == 0) edge = {edge.y0, edge.x0, edge.y1, edge.x1};
      }
      const double low = (layer * kSteps + i) * step_um;
      const double high = (layer * kSteps + i + 1) * step_um;
      for (const LineSpan& span : SpansInside(sections[i], {at_px - 0.5, 1, 1})) {
        upright.insert(upright.end(), {{span.begin, low, span.end, low},
                                       {span.end, low, span.end, high},
                                       {span.end, high, span.begin, high},
                                       {span.begin, high, span.begin, low}});
      }
    }
  }
  return upright;
}

}  // namespace vatplan
