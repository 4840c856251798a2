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

// Adds the triangle's cut with the plane where coordinate `normal` equals `at`, in the
// coordinates u and v.
void AddCut(const Corners& corners, int normal, double at, int u, int v, Section& section) {
  Edge edge = {};
  bool crosses = false;
  for (int i = 0; i < 3; ++i) {
    const Vec3& from = corners[i];
    const Vec3& to = corners[i == 2 ? 0 : i + 1];
    const bool rises = from[normal] <= at;
    if (rises == (to[normal] <= at)) continue;
    // Always from the low end, so that both triangles at this side get the same point.
    const Vec3& low = rises ? from : to;
    const Vec3& high = rises ? to : from;
    const double along = (at - low[normal]) / (high[normal] - low[normal]);
    (rises ? edge.x0 : edge.x1) = low[u] + along * (high[u] - low[u]);
    (rises ? edge.y0 : edge.y1) = low[v] + along * (high[v] - low[v]);
    crosses = true;
  }
  if (crosses) section.push_back(edge);
}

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
  triangle_layers_.reserve(mesh_->triangles.size());
  for (const Triangle& triangle : mesh_->triangles) {
    const auto [a, b, c] = Transformed(triangle, print_from_model);
    const double low_um = std::min({a[2], b[2], c[2]});
    const double high_um = std::max({a[2], b[2], c[2]});
    const LayerRange range = {layer_at(low_um), layer_at(high_um)};
    for (int group = range.first / kLayersPerGroup; group <= range.last / kLayersPerGroup;
         ++group) {
      groups_[group].push_back(static_cast<uint32_t>(triangle_layers_.size()));
    }
    triangle_layers_.push_back(range);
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

std::vector<Section> Solid::Slice(int layer, std::span<const double> depths) const {
  std::vector<Section> sections(depths.size());
  if (layer < 0 || layer >= layer_count_) return sections;
  if (!mesh_) {
    std::vector<double> heights_um;
    for (const double depth : depths) heights_um.push_back((layer + 1 - depth) * layer_um_);
    return SliceMasksAt(heights_um, Box().Grown(1 << 24));
  }
  for (const uint32_t index : groups_[layer / kLayersPerGroup]) {
    if (layer < triangle_layers_[index].first || layer > triangle_layers_[index].last) continue;
    const Corners corners = Transformed(mesh_->triangles[index], print_from_model_);
    for (size_t i = 0; i < depths.size(); ++i) {
      AddCut(corners, 2, (layer + 1 - depths[i]) * layer_um_, 0, 1, sections[i]);
    }
  }
  return sections;
}

std::vector<double> Solid::FlatFaceDepths(int layer, int most) const {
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
  if (!mesh_) return SliceMasksUpright(axis, at_px);
  Section section;
  for (const Triangle& triangle : mesh_->triangles) {
    const auto beyond = [&](int corner) noexcept {
      return print_from_model_(triangle[corner])[axis] > at_px;
    };
    if (beyond(0) == beyond(1) && beyond(1) == beyond(2)) continue;
    AddCut(Transformed(triangle, print_from_model_), axis, at_px, 1 - axis, 2, section);
  }
  return section;
}

}  // namespace vatplan
