#include <map>

#include "core/geometry/coverage_raster.h"
#include "core/geometry/point_raster.h"
#include "core/geometry/samples.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

constexpr SampleAxis kSliceAxis = {0, 1, 40};

// In print space already, with layers of 10.
Solid SolidOf(Mesh mesh) { return {std::make_shared<Mesh>(std::move(mesh)), {}, 10, 1}; }

double AreaAt(const Solid& solid, int layer, double depth) {
  const Section section = solid.Slice(layer, std::array{depth})[0];
  EXPECT_EQ(RasterisePoints(section, kSliceAxis, kSliceAxis).open_rows, 0);
  return Area(RasteriseCoverage(section, kSliceAxis, kSliceAxis));
}

TEST(Mesh, BoundsAfterATransformAreThoseOfTheMovedCorners) {
  const Mesh mesh = FindSample("thread").make();
  const Affine quarter_turn = {{{{0, -2, 0}, {0.5, 0, 0}, {0, 0, -1}}}, {1, 2, 3}};
  const Affine slanted = {{{{0.6, -0.8, 0}, {0.8, 0.6, 0}, {0, 0, 1}}}, {1, 2, 3}};
  for (const Affine& transform : {Affine(), quarter_turn, slanted}) {
    const Bounds bounds = BoundsOf(mesh, transform);
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> places;
      for (const Triangle& triangle : mesh.triangles) {
        for (const Vertex& vertex : triangle) places.push_back(transform(vertex)[axis]);
      }
      EXPECT_EQ(bounds.low[axis], *std::min_element(places.begin(), places.end()));
      EXPECT_EQ(bounds.high[axis], *std::max_element(places.begin(), places.end()));
    }
  }
}

TEST(Solid, CutsThroughVerticesAndEdges) {
  // An octahedron whose equator lies in the middle of layer 1, and whose top lies in that of
  // layer 2.
  const std::array<Vertex, 4> ring = {{{30, 20, 15}, {20, 30, 15}, {10, 20, 15}, {20, 10, 15}}};
  Mesh mesh;
  for (int i = 0; i < 4; ++i) {
    mesh.triangles.push_back({ring[i], ring[(i + 1) % 4], {20, 20, 25}});
    mesh.triangles.push_back({ring[(i + 1) % 4], ring[i], {20, 20, 5}});
  }
  const Solid solid = SolidOf(mesh);
  EXPECT_NEAR(AreaAt(solid, 0, 0.5), 0, 1e-9);
  EXPECT_NEAR(AreaAt(solid, 1, 0.5), 200, 0.1);
  EXPECT_NEAR(AreaAt(solid, 1, 0), 50, 0.1);
  EXPECT_NEAR(AreaAt(solid, 2, 0.5), 0, 1e-9);
}

TEST(Solid, TakesWhatLiesAboveAFaceInThePlane) {
  const Solid solid =
      SolidOf(Shells({BoxMesh({0, 0, 0}, {20, 20, 15}), BoxMesh({0, 0, 15}, {5, 5, 32})}));
  EXPECT_EQ(solid.layer_count(), 4);
  EXPECT_EQ(AreaAt(solid, 1, 0.5), 25);
  EXPECT_EQ(AreaAt(solid, 1, 0.6), 400);
  EXPECT_EQ(solid.FlatFaceDepths(1, 5), std::vector{0.5});
  EXPECT_TRUE(solid.FlatFaceDepths(0, 5).empty());
  EXPECT_EQ(Area(RasteriseCoverage(solid.SliceUpright(0, 2.5), kSliceAxis, kSliceAxis)),
            20 * 15 + 5 * 17);
}

TEST(Solid, AddsNoLayerForFloatRounding) {
  for (int layers = 1; layers < 3000; layers += 37) {
    const Model model = ModelOf(BoxMesh({0, 0, 3.3}, {1, 1, 3.3 + 0.05 * layers}));
    ASSERT_EQ(PlaceModel(model, TestSettings()).layer_count(), layers);
  }
}

TEST(Placement, ScalesTurnsCentresAndRests) {
  const Mesh mesh = BoxMesh({10, 20, 30}, {11, 22, 33});
  const Affine transform = PlateFromModel(mesh, {2, {90, 0, 90}, {5, -1}});
  const Bounds bounds = BoundsOf(mesh, transform);
  EXPECT_EQ(bounds.low, (Vec3{2, -2, 0}));
  EXPECT_EQ(bounds.high, (Vec3{8, 0, 4}));
  // About X, z goes to -y; about Z, -y goes on to +x.
  EXPECT_EQ(transform(Vec3{10, 20, 33}), (Vec3{8, -2, 0}));
  EXPECT_NEAR(Volume(mesh, PlateFromModel(mesh, {2, {10, 20, 30}, {0, 0}})), 48, 1e-9);
  EXPECT_NEAR(SurfaceArea(mesh, transform), 88, 1e-9);
}

TEST(Samples, AreClosedAndSliceToTheirVolume) {
  for (const Sample& sample : Samples()) {
    const Model model = ModelOf(sample.make());
    std::map<std::pair<Vertex, Vertex>, int> unmatched;
    for (const Triangle& triangle : model.mesh->triangles) {
      for (int i = 0; i < 3; ++i) {
        const Vertex& from = triangle[i];
        const Vertex& to = triangle[(i + 1) % 3];
        if (from != to) unmatched[std::minmax(from, to)] += from < to ? 1 : -1;
      }
    }
    for (const auto& [edge, count] : unmatched) ASSERT_EQ(count, 0) << sample.name;

    Settings settings = TestSettings();
    settings.process.method = "coverage";
    const Plan plan = PlanOf(model, settings);
    double area_px = 0;
    for (const GreyImage& mask : plan.stack.masks) area_px += Area(mask);
    EXPECT_NEAR(area_px * 0.05 * 0.05 * 0.05 / Volume(*model.mesh), 1, 0.003) << sample.name;
  }
}

}  // namespace
}  // namespace vatplan
