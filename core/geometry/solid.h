#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/base/run_image.h"
#include "core/geometry/mesh.h"
#include "core/geometry/plane.h"
#include "core/geometry/section.h"

namespace vatplan {

// A face parallel to the platform.
struct FlatFace {
  double z_um;
  double area_px2;
};

// Another slicer's masks, as a design.
struct PlacedMasks {
  std::shared_ptr<const std::vector<GreyImage>> masks;
  // From their columns, rows and layers. It must keep the layers level, and the first at zero.
  Affine print_from_masks;
  // If given, it then moves each point a little.
  std::function<Point2(const Point2&)> bend = nullptr;
};

// The design, ready to slice, in print space: x and y are the mask's columns and rows, and z is in
// micrometres from the platform. A vertex on a cutting plane counts as below it, so every section
// of a closed mesh is closed.
class Solid {
 public:
  // `surface_area_mm2` is given because print space does not keep lengths.
  Solid(std::shared_ptr<const Mesh> mesh, const Affine& print_from_model, double layer_um,
        double surface_area_mm2);
  Solid(PlacedMasks masks, double layer_um, double surface_area_mm2);

  int layer_count() const { return layer_count_; }
  double surface_area_mm2() const { return surface_area_mm2_; }
  const Bounds& bounds() const { return bounds_; }
  // The pixels that the design touches.
  Box Footprint() const;

  // The same design from layer `first` up to `end`, with its layers counted from there.
  Solid Layers(int first, int end) const;

  // One section for each depth, given as a share of the layer, measured from its lit side.
  std::vector<Section> Slice(int layer, std::span<const double> depths) const;
  // The depths, in the same measure, of up to `most` of the largest flat faces within a layer.
  std::vector<double> FlatFaceDepths(int layer, int most) const;
  // The upright section where coordinate `axis` (0 or 1) equals `at_px`. Its edges have the other
  // of the two as x, and z as y.
  Section SliceUpright(int axis, double at_px) const;

 private:
  struct Member {
    uint32_t triangle;
    uint32_t layers;  // a bit for each layer of the group that it reaches into
  };

  std::vector<Section> SliceMasksAt(std::span<const double> heights_um, const Box& window) const;
  Section SliceMeshUpright(int axis, double at_px) const;
  Section SliceMasksUpright(int axis, double at_px) const;

  // One of the two.
  PlacedMasks masks_;
  std::shared_ptr<const Mesh> mesh_;
  Affine print_from_model_;
  double layer_um_;
  double surface_area_mm2_;
  Bounds bounds_;
  int layer_count_;
  int first_layer_ = 0;
  // The triangles that reach into each group of layers.
  std::vector<std::vector<Member>> groups_;
  // By height, one for each height.
  std::vector<FlatFace> flat_faces_;
};

}  // namespace vatplan
