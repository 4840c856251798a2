#include <numbers>

#include "core/geometry/medial_axis.h"
#include "core/geometry/spans.h"
#include "core/plan/exposure.h"
#include "core/scan/edge_solver.h"
#include "core/scan/rectangle_model.h"
#include "core/scan/skeleton.h"
#include "tests/core/scan/laser_support.h"

namespace vatplan {
namespace {

bool IsInside(const Section& edges, const Point2& point) {
  const std::vector<LineSpan> spans = SpansInside(edges, {point[1] - 0.5, 1, 1});
  return std::any_of(spans.begin(), spans.end(), [&](const LineSpan& span) {
    return span.begin < point[0] && point[0] < span.end;
  });
}

double DistanceTo(const Section& edges, const Point2& point) {
  double nearest = HUGE_VAL;
  for (const Edge& edge : edges) {
    nearest = std::min(
        nearest, Length(point - NearestOnSegment(point, {edge.x0, edge.y0}, {edge.x1, edge.y1})));
  }
  return nearest;
}

Section EdgesIn(const ScanPass& pass) {
  std::vector<Polyline> lines;
  for (const ScanBlock& block : pass) {
    for (const ScanLine& line : block) lines.push_back(line.points);
  }
  return EdgesOf(lines);
}

TEST(MedialAxis, ItsZonesTileThePolygonAndARectanglesHasFiveBranches) {
  EXPECT_EQ(MedialAxis({{{0, 0}, {4, 0}, {4, 2}, {0, 2}, {0, 0}}}).size(), 5U);
  Random random(1);
  for (int round = 0; round < 30; ++round) {
    const Polygons polygons = RandomPolygon(random);
    double left = 0;
    for (const Polyline& line : polygons) left += SignedArea(line);
    for (const MedialEdge& edge : MedialAxis(polygons)) {
      left -= SignedArea(edge.Zone(0)) + SignedArea(edge.Zone(1));
      EXPECT_NEAR(edge.RadiusAt(0), DistanceTo(EdgesOf(polygons), edge.ends[0]), 1e-6);
    }
    EXPECT_NEAR(left, 0, 1e-6);
  }
}

TEST(Fills, StayInTheirRegionAndLeaveNoSpotFarFromAPath) {
  Random random(2);
  for (int round = 0; round < 60; ++round) {
    SCOPED_TRACE(round);
    const Fill fill = {random.Between(0.04, 0.12), 1};
    const Polygons contour = RandomPolygon(random);
    const Polygons region = Inset(contour, fill.hatch_mm / 2);
    const Section border = EdgesOf(region);
    ScanPass pass;
    if (round % 4 == 0) AddHatch(border, LongestEdgeWay(region), fill, pass);
    if (round % 4 == 1) AddChess(border, 0.5, 0, fill, pass);
    if (round % 4 > 1) AddSkeleton(region, 0.5, 0, fill, pass);
    for (const Edge& edge : EdgesIn(pass)) {
      for (const double share : {0.0, 0.3, 0.7, 1.0}) {
        const Point2 point = {std::lerp(edge.x0, edge.x1, share),
                              std::lerp(edge.y0, edge.y1, share)};
        ASSERT_TRUE(IsInside(border, point) || DistanceTo(border, point) < 1e-4);
      }
    }
    AddContours(contour, fill, pass);
    const Section paths = EdgesIn(pass);
    for (int i = 0; i < 800; ++i) {
      const Point2 spot = {random.Between(-2, 2), random.Between(-2, 2)};
      ASSERT_TRUE(!IsInside(border, spot) || DistanceTo(paths, spot) <= fill.hatch_mm);
    }
  }
}

TEST(Fills, TheRippleLimitGivesThatRipple) {
  EXPECT_NEAR(RippleHatch(1, 6.336e-4), 0.8, 1e-4);
  EXPECT_NEAR(RippleHatch(1, 1.017e-2), 1, 1e-4);
}

TEST(Weave, StarWeaveStaggersItsLinesAndRetractsOneEnd) {
  const auto hatches = [](const std::string& pattern, int layer) {
    Settings settings = LaserSettings(pattern);
    settings.process.hatch_um = 200;
    settings.process.beam_offset_um = 0;
    const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2.1, 2.1, 0.1})), settings);
    std::map<long, double> lengths;
    ScanMove from;
    for (const ScanMove& move : plan.scans[layer]) {
      if (move.feature == ScanFeature::kMiddle && std::abs(move.y_mm - from.y_mm) < 1e-3) {
        lengths[std::lround(100 * move.y_mm)] = std::abs(move.x_mm - from.x_mm);
      }
      from = move;
    }
    return lengths;
  };
  EXPECT_NEAR(hatches("weave", 0).at(10), 2.1, 1e-3);
  EXPECT_NEAR(hatches("weave", 1).at(10), 2.1, 1e-3);
  EXPECT_NEAR(hatches("star-weave", 0).at(10), 1.9, 1e-3);
  EXPECT_NEAR(hatches("star-weave", 1).at(20), 1.9, 1e-3);
}

TEST(RectangleModel, GivesThePapersChessTimesAndASkeletonNearTheFloor) {
  for (const auto& [hatch_mm, chess_s] : {std::pair(0.025, 262.5), {0.1, 75.0}, {1.0, 18.75}}) {
    EXPECT_DOUBLE_EQ(TimeRectangle({}, hatch_mm).chess_s, chess_s);
  }
  const RectangleTimes times = TimeRectangle({}, 0.025);
  EXPECT_DOUBLE_EQ(times.floor_s, 250);
  EXPECT_NEAR(times.skeleton_s, 250.82, 0.5);
  EXPECT_NEAR(times.gain_percent, 100 * (1 - times.skeleton_s / 262.5), 1e-9);
  const double generated_s = GeneratedSkeletonS({}, 0.025);
  EXPECT_GT(generated_s, 250);
  EXPECT_LT(generated_s, 255);
}

TEST(BoundedLeastSquares, KeepsToBothBounds) {
  Image<double> matrix(2, 3);
  matrix.pixels = {1, 0, 0, 1, 1, 1};
  const std::vector<double> free = SolveBounded(matrix, std::array<RowGoal, 3>{{{2}, {-4}, {1}}});
  EXPECT_NEAR(free[0], 1.5, 1e-6);
  EXPECT_EQ(free[1], 0);
  const std::vector<double> held =
      SolveBounded(matrix, std::array<RowGoal, 3>{{{2}, {1}, {3, 1, 2}}});
  EXPECT_NEAR(held[0], 1.5, 0.01);
  EXPECT_NEAR(held[1], 0.5, 0.01);
}

double ExposureErrorOf(const Polygons& polygons, const std::string& pattern,
                       std::optional<double> offset_um = {}) {
  Settings settings = LaserSettings(pattern);
  settings.process.beam_offset_um = offset_um;
  return FigureOf(PlanOf(Extruded(polygons, 0.05f), settings), "exposure_error_um");
}

TEST(Features, HalveTheExposureErrorOfAces) {
  Polyline disc;
  for (int i = 0; i <= 90; ++i)
    disc.push_back(
        0.6 * Point2{std::cos(i * std::numbers::pi / 45), std::sin(i * std::numbers::pi / 45)});
  const Polygons cornered = {
      {{0, 0}, {4, 0}, {1.8, 1.3}, {2.6, 2.4}, {1.1, 3}, {-0.4, 2.2}, {0, 0}},
      {{0.5, 0.6}, {0.4, 1.7}, {1.3, 1.2}, {0.5, 0.6}}};
  for (const Polygons& polygons : {cornered, Polygons{disc}}) {
    const double error_um = ExposureErrorOf(polygons, "features");
    EXPECT_LT(error_um, 0.5 * ExposureErrorOf(polygons, "aces", 0));
    EXPECT_LT(error_um, 0.85 * ExposureErrorOf(polygons, "aces"));
  }
}

TEST(Features, DrawWallsOfAnyThicknessAtLeastAsWellAsAces) {
  for (const double wall_mm : {0.04, 0.07, 0.11, 0.15, 0.19, 0.23, 0.27}) {
    const Polygons wall = {{{0, 0}, {2, 0}, {2, wall_mm}, {0, wall_mm}, {0, 0}}};
    Settings settings = LaserSettings("aces");
    Execution execution(1);
    const double aces_um =
        FigureOf(MakeAnyPlan(Extruded(wall, 0.05f), settings, execution), "exposure_error_um");
    EXPECT_LT(ExposureErrorOf(wall, "features"), 1.02 * aces_um) << wall_mm;
  }
}

TEST(Features, CutTheErrorOfASlantedPartToAThird) {
  Settings settings = LaserSettings("aces");
  settings.placement.scale = 0.6;
  const double aces_um = ErrorUm(PlanOf(SampleModel("thread"), settings));
  settings.process.pattern = "features";
  const Plan plan = PlanOf(SampleModel("thread"), settings);
  EXPECT_LT(ErrorUm(plan), aces_um / 3);
  EXPECT_TRUE(PlanOf(plan.model, settings, 1).scans == plan.scans);
}

TEST(Features, SubtractTransmittedLightDownToTheRecoatingDose) {
  const auto own_dose = [](double recoat_dose, int layer) {
    Settings settings = LaserSettings("features");
    settings.process.recoat_dose = recoat_dose;
    settings.process.exposure_mj_cm2 = 10;
    const Plan plan = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {1, 1, 0.5})), settings);
    Image<float> dose(1, 1);
    ScanModelOf(settings).AddDose(plan.scans[layer], 1, {128, 1, 1}, {128, 1, 1}, dose);
    return dose.at(0, 0);
  };
  const double carry = std::exp(-50.0 / 170);
  EXPECT_NEAR(own_dose(0, 9), 2, 0.05);
  EXPECT_NEAR(own_dose(0, 4), 2 * (1 - carry), 0.03);
  EXPECT_NEAR(own_dose(1.1, 4), 1.1 / carry, 0.04);
}

}  // namespace
}  // namespace vatplan
