#include "core/geometry/repair.h"

#include <numbers>

#include "core/geometry/arrange.h"
#include "core/geometry/coverage_raster.h"
#include "core/geometry/mask_shape.h"
#include "core/geometry/point_raster.h"
#include "core/geometry/spans.h"
#include "core/geometry/subtract.h"
#include "core/geometry/triangle_grid.h"
#include "core/geometry/triangulate.h"
#include "core/geometry/vectors.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

Mesh Turned(const Mesh& mesh, const std::array<double, 3>& rotate_deg) {
  Mesh turned;
  AppendMesh(mesh, ScaledAndTurned({.rotate_deg = rotate_deg}), turned);
  return turned;
}

Mesh InsideOut(Mesh mesh) {
  for (Triangle& triangle : mesh.triangles) std::swap(triangle[0], triangle[1]);
  return mesh;
}

TEST(Mend, LeavesSoundMeshesAndCavitiesAlone) {
  const Mesh hollow =
      Shells({BoxMesh({0, 0, 0}, {4, 4, 4}), InsideOut(BoxMesh({1, 1, 1}, {2, 2, 2}))});
  for (const Mesh& sound : {hollow, *SampleModel("channels").mesh}) {
    Mesh mesh = sound;
    EXPECT_EQ(Mend(mesh), Mending());
    EXPECT_EQ(mesh.triangles, sound.triangles);
  }
  Mesh inverted = InsideOut(hollow);
  EXPECT_EQ(Mend(inverted).flipped_faces, 24);
  EXPECT_EQ(TriangleGrid(inverted).WindingAt({1.5, 1.4, 1.3}), 0);
  EXPECT_EQ(TriangleGrid(inverted).WindingAt({3, 3, 3}), 1);
}

TEST(Mend, TurnsAShellThatWouldCancelItsNeighbour) {
  Mesh mesh = Shells({BoxMesh({0, 0, 0}, {4, 4, 4}), InsideOut(BoxMesh({3, 1, 1}, {5, 2, 2}))});
  EXPECT_EQ(Mend(mesh).flipped_faces, 12);
  EXPECT_EQ(TriangleGrid(mesh).WindingAt({3.5, 1.4, 1.3}), 2);
}

TEST(Mend, UndoesCracksFlipsAndHolesTogether) {
  const Mesh sound = Turned(*SampleModel("channels").mesh, {20, 30, 40});
  for (uint32_t seed = 0; seed < 5; ++seed) {
    Random random(seed);
    Mesh mesh = sound;
    for (Triangle& triangle : mesh.triangles) {
      if (random.Below(20) == 0) std::swap(triangle[0], triangle[1]);
      for (Vertex& vertex : triangle) vertex[random.Below(3)] += random.Between(-1e-4, 1e-4);
    }
    mesh.triangles.erase(mesh.triangles.begin() + random.Below(100));
    const Mending mending = Mend(mesh);
    EXPECT_EQ(mending.closed_holes, 1);
    EXPECT_GT(mending.flipped_faces, 0);
    EXPECT_GT(mending.welded_vertices, 0);
    EXPECT_NEAR(Volume(mesh) / Volume(sound), 1, 1e-3);
    EXPECT_EQ(Mend(mesh), Mending());
  }
}

TEST(Mend, KeepsAHoleFromStreakingToTheNextPart) {
  Mesh open = BoxMesh({0, 0, 0}, {1, 1, 1});
  std::erase_if(open.triangles, [](const Triangle& t) { return AreaVector(t)[0] > 0; });
  Model model = ModelOf(Shells({open, BoxMesh({3, 0, 0}, {4, 1, 1})}));
  Settings settings = TestSettings();
  settings.process.method = "coverage";
  EXPECT_GT(Area(PlanOf(model, settings).stack.masks[5]), 801);
  Mesh mended = *model.mesh;
  EXPECT_EQ(DescribeMending(Mend(mended)), "The mesh was mended: closed 1 hole.");
  EXPECT_NEAR(Area(PlanOf(ModelOf(mended), settings).stack.masks[5]), 800, 0.1);
}

TEST(AddPolygon, CoversAConcaveLoopOnceAndKeepsItsStraightCorners) {
  const std::vector<Vertex> comb = {{3, 0, 1}, {3, 0, 3}, {2, 0, 3}, {2, 0, 1},
                                    {1, 0, 1}, {1, 0, 3}, {0, 0, 3}, {0, 0, 0},
                                    {1, 0, 0}, {2, 0, 0}, {3, 0, 0}};
  Mesh mesh;
  AddPolygon(comb, mesh);
  EXPECT_EQ(mesh.triangles.size(), comb.size() - 2);
  EXPECT_DOUBLE_EQ(SurfaceArea(mesh), 7);
}

TEST(Subtract, AgreesWithTheTwoSolidsAtRandomPoints) {
  Random random(3);
  const Mesh solid = BoxMesh({0, 0, 0}, {2, 2, 2});
  // The first shares three faces' planes with the solid, and the second only touches it.
  std::vector<Mesh> cutters = {BoxMesh({1, 1, 0}, {2, 3, 2}), BoxMesh({2, 0, 0}, {3, 1, 1})};
  EXPECT_NEAR(Volume(Subtract(solid, cutters[0])), 6, 1e-5);
  EXPECT_NEAR(SurfaceArea(Subtract(solid, cutters[1])), 24, 1e-5);
  for (int i = 0; i < 8; ++i) {
    cutters.push_back(
        Turned(BoxMesh({0.3, -0.4, 0.2}, {3, 1, 1.1}),
               {random.Between(-30, 30), random.Between(-40, 0), random.Between(0, 60)}));
  }
  for (const Mesh& cutter : cutters) {
    Mesh cut = Subtract(solid, cutter);
    EXPECT_EQ(Mend(cut), Mending());
    const std::array grids = {TriangleGrid(solid), TriangleGrid(cutter), TriangleGrid(cut)};
    for (int i = 0; i < 300; ++i) {
      const Vec3 at = {random.Between(-1, 3), random.Between(-1, 3), random.Between(-1, 3)};
      ASSERT_EQ(grids[2].WindingAt(at), grids[0].WindingAt(at) * (1 - grids[1].WindingAt(at)));
    }
  }
}

TEST(FlatRotation, FindsTheLargestFaceThatCanTouchThePlatform) {
  // The plate is larger than any face of the post, but the post goes through it.
  const Mesh pierced = Shells({BoxMesh({0, 0, 0}, {9, 7, 1}), BoxMesh({3, 3, -1}, {4, 4, 2})});
  for (const auto& [mesh, height] : {std::pair(BoxMesh({0, 0, 0}, {9, 7, 1}), 1), {pierced, 7}}) {
    const Mesh tilted = Turned(mesh, {33, -71, 12});
    EXPECT_NEAR(BoundsOf(Turned(tilted, FlatRotationDeg(tilted))).Size(2), height, 1e-3);
  }
  EXPECT_EQ(FlatRotationDeg(BoxMesh({0, 0, 0}, {1, 1, 1})), (std::array<double, 3>{0, 0, 0}));
}

TEST(Arrange, KeepsPartsApartAndOnThePlate) {
  for (uint32_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    std::vector<Footing> footings = {{{10, 10}, {7, -3}, seed % 2 == 0}};
    while (footings.size() < 15)
      footings.push_back({{random.Between(1, 15), random.Between(1, 12)}});
    ASSERT_TRUE(Arrange(footings, {96, 54}));
    EXPECT_TRUE(!footings[0].fixed || (footings[0].centre_mm == Point2{7, -3}));
    for (const Footing& a : footings) {
      EXPECT_LE(std::abs(a.centre_mm[0]) + a.size_mm[0] / 2, 48.001);
      EXPECT_LE(std::abs(a.centre_mm[1]) + a.size_mm[1] / 2, 27.001);
      for (const Footing& b : std::span<const Footing>(footings.data(), &a)) {
        const auto gap = [&](int axis) {
          return std::abs(a.centre_mm[axis] - b.centre_mm[axis]) -
                 (a.size_mm[axis] + b.size_mm[axis]) / 2;
        };
        EXPECT_GT(std::max(gap(0), gap(1)), 1.999);
      }
    }
  }
  std::vector<Footing> large(2, {{50, 50}});
  EXPECT_FALSE(Arrange(large, {96, 54}));
}

GreyImage DiscMask(double radius_px) {
  Polyline circle;
  for (int i = 0; i <= 720; ++i) {
    const double angle = i % 720 * std::numbers::pi / 360;
    circle.push_back({50.3 + radius_px * std::cos(angle), 49.9 + radius_px * std::sin(angle)});
  }
  return RasteriseCoverage(EdgesOf({circle}), SubpixelAxis(100, 1), SubpixelAxis(100, 1));
}

TEST(SliceMasks, RecoversAConeBetweenPixelsAndLayers) {
  for (const double slope_px : {0.0, 0.4, -2.5}) {
    const std::vector masks = {DiscMask(25 - slope_px), DiscMask(25), DiscMask(25 + slope_px)};
    const std::array rises = {-0.4, 0.0, 0.3};
    const std::vector<Section> sections = SliceMasks(masks, 1, rises, {0, 0, 100, 100});
    for (size_t i = 0; i < rises.size(); ++i) {
      ASSERT_GT(sections[i].size(), 150);
      EXPECT_EQ(RasterisePoints(sections[i], {0, 0.1, 1000}, {0, 0.1, 1000}).open_rows, 0);
      for (const Edge& edge : sections[i]) {
        ASSERT_NEAR(std::hypot(edge.x0 - 50.3, edge.y0 - 49.9), 25 + slope_px * rises[i], 0.1);
      }
    }
  }
}

TEST(SliceMasks, KeepsAWallUprightUnderALedge) {
  const std::vector masks = {DiscMask(20), DiscMask(20), DiscMask(26)};
  const Section section = SliceMasks(masks, 1, std::array{0.45}, {0, 0, 100, 100})[0];
  EXPECT_NEAR(ExtentOf(section)[1][0], 70.3, 0.05);
}

TEST(MaskSurfaceArea, IsASpheresArea) {
  std::vector<GreyImage> masks;
  for (int layer = -30; layer < 30; ++layer) {
    masks.push_back(DiscMask(std::sqrt(900 - (layer + 0.5) * (layer + 0.5))));
  }
  EXPECT_NEAR(MaskSurfaceArea(masks, {2, 2, 2}) / (4 * std::numbers::pi * 3600), 1, 0.03);
}

}  // namespace
}  // namespace vatplan
