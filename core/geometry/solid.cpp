#include "core/geometry/solid.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace vatplan {
namespace {

constexpr int kLayersPerGroup = 16;
// Heights in STL files carry float rounding, which must not add a layer or tilt a flat face.
constexpr double kHeightToleranceUm = 0.05;

using Corners = std::array<Vec3, 3>;

Corners Transformed(const Triangle& triangle, const Affine& transform) noexcept {
  return {transform(triangle[0]), transform(triangle[1]), transform(triangle[2])};
}

// A triangle with its corners in order along one axis, to be cut across that.
class SortedTriangle {
 public:
  SortedTriangle(const Corners& corners, int normal) noexcept : normal_(normal) {
    const bool ab = corners[0][normal] <= corners[1][normal];
    const bool bc = corners[1][normal] <= corners[2][normal];
    const bool ac = corners[0][normal] <= corners[2][normal];
    const int low = ab && ac ? 0 : 2 - bc;
    const int high = bc && ac ? 2 : ab;
    low_ = &corners[low];
    high_ = &corners[high];
    middle_ = &corners[3 - low - high];
    long_side_rises_ = high == (low + 1) % 3;
  }

  bool Crosses(double at) const noexcept {
    return (*low_)[normal_] <= at && (*high_)[normal_] > at;
  }

  // In the coordinates u and v. It starts on the side that rises through the plane.
  Edge Cut(double at, int u, int v) const noexcept {
    // Always from the low end, so that both triangles at a side get the same point.
    const auto point = [&](const Vec3& low, const Vec3& high) noexcept {
      const double along = (at - low[normal_]) / (high[normal_] - low[normal_]);
      return Point2{low[u] + along * (high[u] - low[u]), low[v] + along * (high[v] - low[v])};
    };
    const bool upper = (*middle_)[normal_] <= at;
    std::array<Point2, 2> ends;
    ends[!long_side_rises_] = point(*low_, *high_);
    ends[long_side_rises_] = point(*(upper ? middle_ : low_), *(upper ? high_ : middle_));
    return {ends[0][0], ends[0][1], ends[1][0], ends[1][1]};
  }

 private:
  int normal_;
  const Vec3* low_;
  const Vec3* middle_;
  const Vec3* high_;
  bool long_side_rises_;
};

}  // namespace

Solid::Solid(std::shared_ptr<const Mesh> mesh, const Affine& print_from_model, double layer_um,
             double surface_area_mm2)
    : mesh_(std::move(mesh)),
      print_from_model_(print_from_model),
      layer_um_(layer_um),
      surface_area_mm2_(surface_area_mm2),
      bounds_(BoundsOf(*mesh_, print_from_model)),
      layer_count_(std::max(
          1, static_cast<int>(std::ceil((bounds_.high[2] - kHeightToleranceUm) / layer_um)))),
      groups_((layer_count_ - 1) / kLayersPerGroup + 1) {
  const auto layer_at = [&](double z_um) {
    return std::clamp(static_cast<int>(z_um / layer_um), 0, layer_count_ - 1);
  };
  std::map<int64_t, FlatFace> flat_faces;
  for (uint32_t index = 0; index < mesh_->triangles.size(); ++index) {
    const auto [a, b, c] = Transformed(mesh_->triangles[index], print_from_model);
    const double low_um = std::min({a[2], b[2], c[2]});
    const double high_um = std::max({a[2], b[2], c[2]});
    const int first = layer_at(low_um);
    const int last = layer_at(high_um);
    for (int start = first - first % kLayersPerGroup; start <= last; start += kLayersPerGroup) {
      const uint32_t layers =
          (2U << std::min(last - start, kLayersPerGroup - 1)) - (1U << std::max(first - start, 0));
      groups_[start / kLayersPerGroup].push_back({index, layers});
    }
    if (high_um - low_um < kHeightToleranceUm) {
      FlatFace& face = flat_faces[std::llround(low_um)];
      face.z_um = low_um;
      face.area_px2 += std::abs(AreaVector(a, b, c)[2]);
    }
  }
  for (const auto& [height, face] : flat_faces) flat_faces_.push_back(face);
}

Box Solid::Footprint() const {
  return {
      static_cast<int>(std::floor(bounds_.low[0])), static_cast<int>(std::floor(bounds_.low[1])),
      static_cast<int>(std::ceil(bounds_.high[0])), static_cast<int>(std::ceil(bounds_.high[1]))};
}

Solid Solid::Layers(int first, int end) const {
  Solid part = *this;
  part.first_layer_ += first;
  part.layer_count_ = end - first;
  return part;
}

std::vector<Section> Solid::Slice(int layer, std::span<const double> depths) const {
  std::vector<Section> sections(depths.size());
  if (layer < 0 || layer >= layer_count_) return sections;
  layer += first_layer_;
  if (!mesh_) {
    std::vector<double> heights_um;
    for (const double depth : depths) heights_um.push_back((layer + 1 - depth) * layer_um_);
    return SliceMasksAt(heights_um, Box().Grown(1 << 24));
  }
  const std::vector<Member>& group = groups_[layer / kLayersPerGroup];
  std::vector<uint32_t> within(group.size() + 1);
  size_t count = 0;
  for (const Member& member : group) {
    within[count] = member.triangle;
    count += member.layers >> (layer % kLayersPerGroup) & 1;
  }
  for (Section& section : sections) section.reserve(count);
  [&]() noexcept {
    constexpr size_t kAhead = 8;
    for (size_t member = 0; member < count; ++member) {
      __builtin_prefetch(&mesh_->triangles[within[std::min(count - 1, member + kAhead)]]);
      const Corners corners = Transformed(mesh_->triangles[within[member]], print_from_model_);
      const SortedTriangle triangle(corners, 2);
      for (size_t i = 0; i < depths.size(); ++i) {
        const double height_um = (layer + 1 - depths[i]) * layer_um_;
        if (triangle.Crosses(height_um)) sections[i].push_back(triangle.Cut(height_um, 0, 1));
      }
    }
  }();
  return sections;
}

std::vector<double> Solid::FlatFaceDepths(int layer, int most) const {
  layer += first_layer_;
  const auto first_above = [&](double z_um) {
    return std::partition_point(flat_faces_.begin(), flat_faces_.end(),
                                [&](const FlatFace& face) { return face.z_um < z_um; });
  };
  std::vector<FlatFace> faces(first_above(layer * layer_um_ + kHeightToleranceUm),
                              first_above((layer + 1) * layer_um_ - kHeightToleranceUm));
  std::stable_sort(faces.begin(), faces.end(),
                   [](const FlatFace& a, const FlatFace& b) { return a.area_px2 > b.area_px2; });
  faces.resize(std::min<size_t>(faces.size(), most));
  std::vector<double> depths;
  depths.reserve(faces.size());
  for (const FlatFace& face : faces) depths.push_back(layer + 1 - face.z_um / layer_um_);
  return depths;
}

Section Solid::SliceUpright(int axis, double at_px) const {
  Section section = mesh_ ? SliceMeshUpright(axis, at_px) : SliceMasksUpright(axis, at_px);
  for (Edge& edge : section) {
    edge.y0 -= first_layer_ * layer_um_;
    edge.y1 -= first_layer_ * layer_um_;
  }
  return section;
}

Section Solid::SliceMeshUpright(int axis, double at_px) const {
  Section section;
  for (const Triangle& triangle : mesh_->triangles) {
    const auto beyond = [&](int corner) noexcept {
      return print_from_model_(triangle[corner])[axis] > at_px;
    };
    if (beyond(0) == beyond(1) && beyond(1) == beyond(2)) continue;
    const Corners corners = Transformed(triangle, print_from_model_);
    section.push_back(SortedTriangle(corners, axis).Cut(at_px, 1 - axis, 2));
  }
  return section;
}

}  // namespace vatplan
