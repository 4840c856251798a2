#include <cmath>
#include <numbers>

#include "core/geometry/coverage_raster.h"
#include "core/geometry/point_raster.h"
#include "core/geometry/regions.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

constexpr SampleAxis kAxis = {0, 1, 40};

void AddPolygon(const std::vector<std::array<double, 2>>& points, Section& section) {
  for (size_t i = 0; i < points.size(); ++i) {
    const auto& next = points[(i + 1) % points.size()];
    section.push_back({points[i][0], points[i][1], next[0], next[1]});
  }
}

void AddRectangle(double x0, double y0, double x1, double y1, Section& section) {
  AddPolygon({{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}, section);
}

void AddRandomStar(Random& random, Section& section) {
  const int corners = 5 + random.Below(60);
  const double centre_x = random.Between(15, 25);
  const double centre_y = random.Between(15, 25);
  std::vector<std::array<double, 2>> points;
  for (int i = 0; i < corners; ++i) {
    const double angle = 2 * std::numbers::pi * (i + random.Between(0, 0.9)) / corners;
    const double radius = random.Between(3, 14);
    points.push_back({centre_x + radius * std::cos(angle), centre_y + radius * std::sin(angle)});
  }
  AddPolygon(points, section);
}

TEST(Coverage, GivesARectanglesExactShares) {
  Section section;
  AddRectangle(2.25, 3.5, 6.8, 7.1, section);
  const GreyImage image = RasteriseCoverage(section, kAxis, kAxis);
  EXPECT_EQ(image.Bounds(), (Box{2, 3, 7, 8}));
  EXPECT_EQ(image.At(4, 5), 255);
  EXPECT_NEAR(image.At(2, 5), 0.75 * 255, 0.6);
  EXPECT_NEAR(image.At(4, 3), 0.5 * 255, 0.6);
  EXPECT_NEAR(image.At(6, 7), 0.8 * 0.1 * 255, 1);
}

TEST(Coverage, KeepsThePolygonsArea) {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    Section section;
    AddRandomStar(random, section);
    double shoelace = 0;
    for (const Edge& edge : section) shoelace += (edge.x0 * edge.y1 - edge.x1 * edge.y0) / 2;
    ASSERT_NEAR(Area(RasteriseCoverage(section, kAxis, kAxis)), shoelace, 0.15) << trial;
  }
}

TEST(Coverage, AgreesWithFinePointsWhereShellsOverlap) {
  constexpr int kFine = 32;
  Random random(3);
  for (int trial = 0; trial < 10; ++trial) {
    Section section;
    for (int shell = 0; shell < 3; ++shell) AddRandomStar(random, section);
    const GreyImage coverage = RasteriseCoverage(section, kAxis, kAxis);
    Image<double> counted(40, 40);
    RasterisePoints(section, SubpixelAxis(40, kFine), SubpixelAxis(40, kFine))
        .inside.ForEachSpan([&](int y, int begin, int end, int grey) {
          for (int x = begin; x < end; ++x) {
            counted.at(x / kFine, y / kFine) += 1.0 * grey / (kFine * kFine);
          }
        });
    double difference = 0;
    for (int i = 0; i < 1600; ++i) {
      difference += std::abs(coverage.At(i % 40, i / 40) - counted.pixels[i]);
    }
    ASSERT_LT(difference / 255, 0.01 * Area(coverage)) << trial;
  }
}

TEST(Rasters, FillByWinding) {
  Section once;
  AddRectangle(2.3, 2.3, 20.3, 10.3, once);
  Section overlapping;  // sharing edges, a copy, and two that only touch
  AddRectangle(2.3, 2.3, 12.6, 10.3, overlapping);
  AddRectangle(2.3, 2.3, 12.6, 10.3, overlapping);
  AddRectangle(6, 2.3, 15.4, 10.3, overlapping);
  AddRectangle(15.4, 2.3, 20.3, 10.3, overlapping);
  Section inside_out;
  AddRectangle(20.3, 2.3, 2.3, 10.3, inside_out);
  for (const Section& section : {overlapping, inside_out}) {
    EXPECT_NEAR(Area(RasteriseCoverage(section, kAxis, kAxis)), 18 * 8, 0.1);
    EXPECT_TRUE(RasterisePoints(section, kAxis, kAxis).inside ==
                RasterisePoints(once, kAxis, kAxis).inside);
  }
  AddRectangle(9, 5, 5, 8, once);  // a hole
  EXPECT_NEAR(Area(RasteriseCoverage(once, kAxis, kAxis)), 18 * 8 - 12, 0.1);
  EXPECT_EQ(Area(RasterisePoints(once, kAxis, kAxis).inside), 18 * 8 - 12);
}

TEST(Rasters, ClipToTheImage) {
  Section section;
  AddRectangle(-5, -5, 45, 45, section);
  EXPECT_EQ(Area(RasteriseCoverage(section, kAxis, kAxis)), 1600);
  EXPECT_EQ(Area(RasterisePoints(section, kAxis, kAxis).inside), 1600);
}

TEST(Rasters, EndAnOpenRowAtItsLastEdge) {
  Section section;
  AddRectangle(2, 2, 10, 6, section);
  section.erase(section.begin() + 1);  // its right side
  AddRectangle(14, 2, 18, 6, section);
  EXPECT_EQ(RasterisePoints(section, kAxis, kAxis).open_rows, 4);
  EXPECT_LE(RasterisePoints(section, kAxis, kAxis).inside.Bounds().x1, 18);
  EXPECT_LE(RasteriseCoverage(section, kAxis, kAxis).Bounds().x1, 19);
}

TEST(Regions, JoinAcrossCornersAndGreys) {
  const std::array<std::string, 4> rows = {"12..1.1", "..1.1.1", "....111", "1......"};
  const GreyImage image =
      Drawn(7, 4, [&](int x, int y) { return rows[y][x] == '.' ? 0 : rows[y][x]; });
  const Regions regions(image);
  ASSERT_EQ(regions.count(), 3);
  EXPECT_EQ(regions.AreaPx(0), 3);
  EXPECT_EQ(regions.AreaPx(1), 7);
  EXPECT_EQ(regions.AreaPx(2), 1);
  EXPECT_TRUE(regions.Select([](auto) { return true; }) == image);
  EXPECT_EQ(regions.Select([](auto spans) { return spans.size() > 3; }).Bounds(),
            (Box{4, 0, 7, 3}));
}

}  // namespace
}  // namespace vatplan
