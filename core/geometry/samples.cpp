#include "core/geometry/samples.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/lookup.h"
#include "core/geometry/meshing.h"

namespace vatplan {
namespace {

// An M3 x 0.5 screw with the ISO 68-1 basic profile, standing on its hexagonal head.
Mesh MakeThread() {
  constexpr double kPitchMm = 0.5;
  constexpr double kMajorRadiusMm = 1.5;
  constexpr double kHeadInradiusMm = 2.25;
  constexpr double kHeadHeightMm = 1;
  constexpr int kTurns = 10;
  // Rings and sides line up with the helix, so that its crests are edges of the mesh.
  constexpr int kSides = 96;
  constexpr int kRingsPerTurn = 16;
  const auto angle_of = [](int side) { return 2 * std::numbers::pi * (side % kSides) / kSides; };
  const auto at = [&](int side, double radius_mm, double z_mm) {
    return Vec3{radius_mm * std::cos(angle_of(side)), radius_mm * std::sin(angle_of(side)), z_mm};
  };
  const auto on_head = [&](int side, double z_mm) {
    const double from_flat = std::remainder(angle_of(side), std::numbers::pi / 3);
    return at(side, kHeadInradiusMm / std::cos(from_flat), z_mm);
  };
  // Ring 0 at side 0 lies on the head; rings climb with the side, and are cut off at both ends.
  const auto on_thread = [&](int side, int ring) {
    const double climb = static_cast<double>(side % kSides) / kSides;
    const int lap = side / kSides;
    const double turns = std::clamp<double>(
        static_cast<double>(ring + lap * kRingsPerTurn) / kRingsPerTurn + climb, 0, kTurns);
    const double from_crest = std::abs(std::remainder(turns - climb, 1.0));
    const double depth_mm =
        std::sqrt(3.0) * kPitchMm * std::clamp(from_crest - 1.0 / 16, 0.0, 5.0 / 16);
    return at(side, kMajorRadiusMm - depth_mm, kHeadHeightMm + turns * kPitchMm);
  };

  Mesh mesh;
  constexpr int kFirstRing = -2 * kRingsPerTurn;
  constexpr int kLastRing = kTurns * kRingsPerTurn;
  const Vec3 base_centre = {0, 0, 0};
  const Vec3 tip_centre = {0, 0, kHeadHeightMm + kTurns * kPitchMm};
  for (int side = 0; side < kSides; ++side) {
    const int next = side + 1;
    AddQuad({base_centre, base_centre, on_head(next, 0), on_head(side, 0)}, mesh);
    AddQuad({on_head(side, 0), on_head(next, 0), on_head(next, kHeadHeightMm),
             on_head(side, kHeadHeightMm)},
            mesh);
    AddQuad({on_head(side, kHeadHeightMm), on_head(next, kHeadHeightMm),
             on_thread(next, kFirstRing), on_thread(side, kFirstRing)},
            mesh);
    for (int ring = kFirstRing; ring < kLastRing; ++ring) {
      AddQuad({on_thread(side, ring), on_thread(next, ring), on_thread(next, ring + 1),
               on_thread(side, ring + 1)},
              mesh);
    }
    AddQuad({on_thread(side, kLastRing), on_thread(next, kLastRing), tip_centre, tip_centre}, mesh);
  }
  return mesh;
}

// Square channels that run through a block from front to back.
Mesh MakeChannels() {
  constexpr double kWallMm = 0.8;
  constexpr double kFloorMm = 1;
  constexpr std::array kSizesMm = {0.2, 0.3, 0.4, 0.6, 0.8};
  std::vector<double> xs = {0, kWallMm};
  std::vector<double> zs = {0, kFloorMm};
  for (const double size_mm : kSizesMm) {
    xs.push_back(xs.back() + size_mm);
    xs.push_back(xs.back() + kWallMm);
    zs.push_back(kFloorMm + size_mm);
  }
  zs.push_back(3);
  return MeshCells({xs, {0, 4}, zs}, [&](const Vec3& point) {
    const auto column = std::upper_bound(xs.begin(), xs.end(), point[0]) - xs.begin() - 1;
    return column % 2 == 0 || point[2] < kFloorMm || point[2] > kFloorMm + kSizesMm[column / 2];
  });
}

// Two by two by two body-centred cubic cells of round struts, on a base.
Mesh MakeLattice() {
  constexpr double kCellMm = 2.4;
  constexpr double kStrutRadiusMm = 0.3;
  constexpr double kBaseMm = 0.6;
  constexpr double kStepMm = 0.1;
  // The grid is offset so that no node lies on a flat face.
  constexpr double kMarginMm = 1.5 * kStepMm;
  const double half_mm = kCellMm + kStrutRadiusMm + kStepMm;
  const double top_mm = kBaseMm + 2 * kCellMm;
  const Bounds bounds = {{-half_mm - kMarginMm, -half_mm - kMarginMm, -kMarginMm},
                         {half_mm + kMarginMm, half_mm + kMarginMm, top_mm + 5 * kStepMm}};
  return MeshLevelSet(bounds, kStepMm, [&](const Vec3& point) {
    // Mirrored into one eighth of a cell, every strut is that eighth's diagonal.
    Vec3 folded = {point[0], point[1], point[2] - kBaseMm - kCellMm};
    for (double& c : folded) {
      c = std::abs(c) > kCellMm ? kCellMm - std::abs(c) : std::abs(std::remainder(c, kCellMm));
    }
    const double along = std::clamp((folded[0] + folded[1] + folded[2]) / 3, 0.0, kCellMm / 2);
    double squared = 0;
    for (const double c : folded) squared += (c - along) * (c - along);
    const double base = std::max({std::abs(point[0]) - half_mm, std::abs(point[1]) - half_mm,
                                  std::abs(point[2] - kBaseMm / 2) - kBaseMm / 2});
    return std::min(std::sqrt(squared) - kStrutRadiusMm, base);
  });
}

// After the test part of Pritchard et al., "Modelling and Correcting Cure-Through in Continuous
// Stereolithographic 3D Printing": rungs and gaps of ten 50 um layers between two rails.
Mesh MakeLadder() {
  constexpr double kRungMm = 0.5;
  constexpr int kLevels = 10;
  std::vector<double> zs;
  for (int level = 0; level <= kLevels; ++level) zs.push_back(level * kRungMm);
  return MeshCells({{{0, 1, 4, 5}, {0, 2}, zs}}, [](const Vec3& point) {
    return point[0] < 1 || point[0] > 4 || static_cast<int>(point[2] / kRungMm) % 2 == 1;
  });
}

// After the same paper's figure 5: shelves of different thickness on one wall.
Mesh MakeSteps() {
  constexpr double kShelfTopMm = 6;
  constexpr double kWidthMm = 1;
  constexpr std::array kThicknessesMm = {0.25, 0.5, 1.0, 1.5, 2.0, 3.0};
  std::vector<double> xs = {0};
  std::vector<double> zs = {0, kShelfTopMm, kShelfTopMm + 1};
  for (const double thickness_mm : kThicknessesMm) {
    xs.push_back(xs.back() + kWidthMm);
    zs.push_back(kShelfTopMm - thickness_mm);
  }
  std::sort(zs.begin(), zs.end());
  return MeshCells({xs, {0, 2, 5}, zs}, [&](const Vec3& point) {
    const double depth_mm = kShelfTopMm - point[2];
    return point[1] > 2 ||
           (depth_mm > 0 && depth_mm < kThicknessesMm[static_cast<int>(point[0] / kWidthMm)]);
  });
}

constexpr std::array<Sample, 5> kSamples = {{
    {"thread", "M3 thread", "An M3 screw, whose grooves fill in", MakeThread},
    {"channels", "Block of channels", "Square channels of 0.2 to 0.8 mm, which close",
     MakeChannels},
    {"lattice", "Lattice", "Slanted 0.6 mm struts, which thicken", MakeLattice},
    {"ladder", "Pritchard's ladder", "Rungs 0.5 mm apart, whose gaps fill", MakeLadder},
    {"steps", "Stepped shelves", "Shelves of 0.25 to 3 mm, which thicken downwards", MakeSteps},
}};

}  // namespace

std::span<const Sample> Samples() { return kSamples; }

const Sample& FindSample(std::string_view name) { return FindByName(Samples(), name, "sample"); }

}  // namespace vatplan
