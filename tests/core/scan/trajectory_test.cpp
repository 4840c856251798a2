#include "core/scan/trajectory.h"

#include <numbers>
#include <numeric>

#include "core/scan/ordering.h"
#include "core/scan/pattern.h"
#include "core/scan/scan_figures.h"
#include "tests/core/scan/laser_support.h"

namespace vatplan {
namespace {

// From rest to rest. Places are stored to about a nanometre.
testing::AssertionResult KeepsLimits(ScanPath path, const Printer& printer) {
  constexpr double kRoundingMm = 2e-6;
  path.push_back({path.back().x_mm, path.back().y_mm, 1e-9f});
  ScanMove from = {0, 0, 1e-9f};
  Point2 last = {0, 0};
  for (size_t i = 0; i < path.size(); ++i) {
    const ScanMove& move = path[i];
    const Point2 velocity = 1.0 / move.duration_s *
                            Point2{double{move.x_mm} - from.x_mm, double{move.y_mm} - from.y_mm};
    const auto rounding = [](const ScanMove& own) {
      return own.duration_s == 1e-9f ? 0 : kRoundingMm / own.duration_s;
    };
    const double top = move.power > 0 ? printer.scan_speed_mm_s : printer.jump_speed_mm_s;
    const double most_change =
        1001 * printer.acceleration_m_s2 * (from.duration_s + move.duration_s) / 2;
    if (Length(velocity) > 1.001 * top + rounding(move) || move.power > 1 ||
        Length(velocity - last) > most_change + rounding(move) + rounding(from)) {
      return testing::AssertionFailure()
             << "move " << i << " at " << Length(velocity) << " mm/s changes by "
             << Length(velocity - last) << " of " << most_change;
    }
    from = move;
    last = velocity;
  }
  return testing::AssertionSuccess();
}

TEST(Trajectory, NoSampleOfAnyPatternBreaksTheMotionLimits) {
  Random random(4);
  for (int round = 0; round < 4; ++round) {
    for (const ScanPattern& pattern : ScanPatterns()) {
      Settings settings = LaserSettings(std::string(pattern.name));
      Printer& printer = settings.printer;
      printer.acceleration_m_s2 = std::pow(10, random.Between(3.3, 5));
      printer.laser_mw = random.Between(2, 20);
      printer.jump_delay_us = round % 2 * 200;
      printer.laser_delay_us = (round - round % 2) * 15;
      settings.process.order = kScanOrders[round % 3];
      const Plan plan = PlanOf(Extruded(RandomPolygon(random), 0.1f), settings);
      for (const ScanPath& path : plan.scans)
        EXPECT_TRUE(KeepsLimits(path, printer)) << pattern.name << round;
    }
  }
}

TEST(Transition, TakesTheClosedFormsTimeForAHalfTurnAndAStraightJump) {
  Printer printer;
  printer.jump_delay_us = 0;
  printer.jump_speed_mm_s = 800;
  const MotionLimits limits(printer);
  const double radius_mm = 800.0 * 800 / 2e7;
  EXPECT_NEAR(Transition({{0, 0}, {1, 0}, 800}, {{0, -1}, {-1, 0}, 800}, limits).seconds(),
              (1 + (std::numbers::pi - 2) * radius_mm) / 800, 1e-12);
  EXPECT_NEAR(Transition({}, {{3, 4}, {1, 0}, 0}, limits).seconds(), 5.0 / 800 + 800 / 2e7, 1e-12);
}

TEST(Trajectory, RefusesTurnsThatLeaveTheField) {
  EXPECT_TRUE(FailsWith(
      [] {
        PlanOf(ModelOf(BoxMesh({0, 0, 0}, {12.8, 1, 0.05})), LaserSettings());
      },
      {"layer 0", "leave the field"}));
}

TEST(Trajectory, ALateLaserIsToldEarlier) {
  const ScanPath told = WithPowerAdvanced({{1, 0, 1, 0}, {2, 0, 1, 0.5f}, {3, 0, 1, 0}}, 0.25);
  EXPECT_TRUE(told == (ScanPath{{0.75f, 0, 0.75f, 0},
                                {1, 0, 0.25f, 0.5f},
                                {1.75f, 0, 0.75f, 0.5f},
                                {2, 0, 0.25f, 0},
                                {2.75f, 0, 0.75f, 0},
                                {3, 0, 0.25f, 0}}));
}

ScanPass RandomBlocks(int count, Random& random) {
  ScanPass pass;
  for (int i = 0; i < count; ++i) {
    const Point2 from = {random.Between(-15, 15), random.Between(-15, 15)};
    pass.push_back({EvenLine({from, from + Point2{random.Between(0.1, 2), random.Between(-2, 2)}},
                             {0.005f, ScanFeature::kMiddle})});
  }
  return pass;
}

double DarkS(const ScanPass& pass, std::string_view order) {
  return TotalsOf({TimePasses({pass}, Printer(), order)}, 1).dark_s;
}

// Held and Karp's method, on the true transitions.
double LeastDarkS(const ScanPass& pass) {
  const MotionLimits limits{Printer()};
  std::vector<Pose> exits;
  for (const ScanBlock& block : pass) {
    const Polyline& ends = block[0].points;
    exits.insert(exits.end(), {{ends[0], Unit(ends[0] - ends[1]), 800},
                               {ends[1], Unit(ends[1] - ends[0]), 800}});
  }
  const int ports = static_cast<int>(exits.size());
  Image<double> costs(ports, ports);
  Image<double> least(ports, 1 << pass.size());
  std::fill(least.pixels.begin(), least.pixels.end(), HUGE_VAL);
  for (int to = 0; to < ports; ++to) {
    least.at(to ^ 1, 1 << to / 2) = Transition({}, exits[to].Reversed(), limits).seconds();
    for (int from = 0; from < ports; ++from)
      costs.at(to, from) = Transition(exits[from], exits[to].Reversed(), limits).seconds();
  }
  for (int done = 1; done < least.height; ++done) {
    for (int from = 0; from < ports; ++from) {
      for (int to = 0; to < ports; ++to) {
        if (done >> to / 2 & 1) continue;
        double& next = least.at(to ^ 1, done | 1 << to / 2);
        next = std::min(next, least.at(from, done) + costs.at(to, from));
      }
    }
  }
  return *std::min_element(least.pixels.end() - ports, least.pixels.end());
}

TEST(Ordering, IsWithinTwoPercentOfTheOptimumOnTwelveBlocks) {
  Random random(5);
  for (int round = 0; round < 20; ++round) {
    const ScanPass pass = RandomBlocks(12, random);
    const double least_s = LeastDarkS(pass);
    EXPECT_GE(DarkS(pass, "fast"), least_s);
    EXPECT_LT(DarkS(pass, "fast"), 1.02 * least_s) << round;
    EXPECT_LT(DarkS(pass, "ants"), 1.2 * least_s) << round;
  }
}

TEST(Ordering, CutsAShuffledOrdersTimeByOver55PercentAndKeepsEveryLine) {
  Random random(6);
  for (const int count : {40, 300}) {
    const ScanPass pass = RandomBlocks(count, random);
    const ScanTotals shuffled = TotalsOf({TimePasses({pass}, Printer(), "none")}, 1);
    for (const char* order : {"fast", "ants"}) {
      const ScanTotals ordered = TotalsOf({TimePasses({pass}, Printer(), order)}, 1);
      EXPECT_LT(ordered.dark_s, 0.45 * shuffled.dark_s) << order << count;
      EXPECT_NEAR(ordered.lit_s, shuffled.lit_s, 1e-9);
    }
  }
}

}  // namespace
}  // namespace vatplan
