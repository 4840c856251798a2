#include "core/blend/blend.h"

#include <cmath>
#include <numbers>

#include "core/formats/spot_grid.h"
#include "tests/core/support.h"

namespace vatplan {
namespace {

BlendProblem ProblemOf(int pixels, int n, const std::function<bool(double x, double y)>& solid) {
  return {Drawn(pixels * n, pixels * n,
                [&](int x, int y) { return solid((x + 0.5) / n, (y + 0.5) / n) ? 255 : 0; }),
          pixels, pixels, n, GaussianKernel(1)};
}

// Its sides lie about halfway through pixels.
BlendProblem SquareProblem(int n) {
  const double centre = 14.5 - n % 2 * 0.5 / n;
  return ProblemOf(28, n, [=](double x, double y) {
    return std::abs(x - centre) < 7 && std::abs(y - centre) < 7;
  });
}

BlendProblem FlowerProblem(int n, Random& random) {
  const double phase = random.Between(0, 6);
  const double depth = random.Between(0.5, 1.5);
  return ProblemOf(22, n, [=](double x, double y) {
    return std::hypot(x - 11, y - 11) <
           7 + depth * std::sin(4 * std::atan2(y - 11, x - 11) + phase);
  });
}

// Rows of '#' and '.', with '|' between them.
BlendProblem PatchProblem(int pixels, std::string_view rows) {
  return ProblemOf(pixels, 2, [&](double x, double y) {
    return rows[static_cast<int>(2 * y) * (2 * pixels + 1) + static_cast<int>(2 * x)] == '#';
  });
}

BlendResult Blended(const BlendProblem& problem, BlendMethod method, int levels = 65536,
                    std::optional<double> gap = std::nullopt) {
  return Blend(problem, {method, gap, EvenLevels(levels)}, Execution(1));
}

// The sum over the kernel at every subpixel, in the band or not.
BlendFigures DirectFigures(const BlendProblem& problem, const BlendResult& result, int levels) {
  const int n = problem.subpixels;
  const double reach = problem.kernel.reach_px + 1e-9;
  BlendFigures figures = {1e9, 0};
  for (int row = 0; row < problem.height_px * n; ++row) {
    for (int column = 0; column < problem.width_px * n; ++column) {
      double light = 0;
      for (int y = 0; y < problem.height_px; ++y) {
        const double dy = (row + 0.5) / n - 0.5 - y;
        for (int x = 0; x < problem.width_px && std::abs(dy) <= reach; ++x) {
          const double dx = (column + 0.5) / n - 0.5 - x;
          if (std::abs(dx) > reach) continue;
          light += result.mask.At(x, y) / (levels - 1.0) * problem.kernel.light(x, y, dx, dy);
        }
      }
      const bool solid = problem.target.At(column, row) != 0;
      if (solid) figures.least_solid = std::min(figures.least_solid, light);
      if (!solid) figures.most_empty = std::max(figures.most_empty, light);
      figures.wrong += (light >= result.figures.threshold) != solid ? 1 : 0;
    }
  }
  return figures;
}

TEST(Blend, ReachesTheOptimaThatHighsFindsForASquare) {
  constexpr std::array kGaps = {1.6502, 0.5982, 0.2837, 0.1774, 0.1023};
  constexpr std::array kHeuristicErrors = {0, 4, 16, 32, 68};
  for (int n = 1; n <= 5; ++n) {
    SCOPED_TRACE(n);
    const BlendProblem problem = SquareProblem(n);
    const BlendResult result = Blended(problem, BlendMethod::kLp1);
    const double gap = DirectFigures(problem, result, 65536).gap();
    EXPECT_GT(gap, 0.95 * kGaps[n - 1]);
    EXPECT_NEAR(result.figures.gap(), gap, 1e-4);
    EXPECT_GT(result.gap_bound.value(), kGaps[n - 1] - 1e-4);
    EXPECT_LT(result.gap_bound.value(), 1.05 * kGaps[n - 1]);
    EXPECT_LT(result.figures.variables, 28 * 28);
    EXPECT_EQ(Blended(problem, BlendMethod::kHeuristic).figures.wrong, kHeuristicErrors[n - 1]);
  }
}

TEST(Blend, TheSecondStageSeparatesMoreAndEightBitsBringNoErrorBack) {
  Random random(3);
  for (int n = 1; n <= kMostSubpixels; ++n) {
    SCOPED_TRACE(n);
    const BlendProblem problem = FlowerProblem(n, random);
    const BlendResult first = Blended(problem, BlendMethod::kLp1, 256);
    const BlendResult second = Blended(problem, BlendMethod::kLp2, 256);
    EXPECT_GT(second.figures.separation, first.figures.separation);
    EXPECT_EQ(first.figures.wrong, 0);
    EXPECT_EQ(DirectFigures(problem, second, 256).wrong, 0);
  }
}

TEST(Blend, AGapThatCannotBeMetMarksWhatItGivesUp) {
  const BlendProblem problem = SquareProblem(3);
  EXPECT_EQ(Blended(problem, BlendMethod::kLp1, 65536, 0.25).given_up, 0);
  const BlendResult result = Blended(problem, BlendMethod::kLp1, 65536, 0.45);
  EXPECT_GT(result.given_up, 0);
  EXPECT_LE(result.given_up, 16);
  EXPECT_EQ(result.figures.wrong, DirectFigures(problem, result, 65536).wrong);
  int marked = 0;
  result.marks.ForEachSpan([&](int y, int begin, int end, uint8_t) {
    marked += end - begin;
    // Only the corners are hard.
    EXPECT_NEAR(std::abs(y - 42.5), 21, 3);
    EXPECT_NEAR(std::abs(begin - 42.5), 21, 3);
  });
  EXPECT_EQ(marked, result.given_up);
}

TEST(Blend, TheMixedIntegerModelFindsTheFewestErrorsThatHighsDoes) {
  for (const auto& [problem, fewest] :
       {std::pair(PatchProblem(3, "#...##|#..##.|#...##|....##|..####|#..##."), 7),
        {PatchProblem(3, "##.#..|##....|.#...#|..#..#|###..#|#.####"), 9},
        {PatchProblem(4, "..#..#..|.#...###|##....##|###....#|###...##|######..|..######|.#......"),
         6}}) {
    const BlendResult exact = Blended(problem, BlendMethod::kMip, 65536, 0.01);
    EXPECT_EQ(exact.wrong_bound, fewest);
    EXPECT_EQ(DirectFigures(problem, exact, 65536).wrong, fewest);
    EXPECT_GE(Blended(problem, BlendMethod::kLp1, 65536, 0.01).given_up, fewest);
  }
  EXPECT_TRUE(FailsWith([] { Blended(SquareProblem(8), BlendMethod::kMip); }, {"patches of up"}));
}

TEST(Blend, AMeasuredGaussianGivesTheGaussiansGap) {
  Image<float> picture(49, 49);
  for (int y = 0; y < 49; ++y) {
    for (int x = 0; x < 49; ++x) {
      picture.at(x, y) =
          static_cast<float>(200 * std::exp(-std::pow(std::hypot(x - 24, y - 24), 2) / 128));
    }
  }
  BlendProblem problem = SquareProblem(2);
  problem.kernel = MeasuredKernel(picture, 8);
  EXPECT_NEAR(Blended(problem, BlendMethod::kLp1).figures.gap(), 0.5982, 0.03);
}

TEST(Blend, FollowsSpotsThatVaryOverThePanel) {
  Random random(5);
  const BlendProblem even = FlowerProblem(3, random);
  BlendProblem uneven = even;
  uneven.kernel = VaryingKernel(ReadSpotGrid(R"({"format": "vatplan-spots", "version": 1, "rows": [[
      {"shift_y_px": 0.2}, {"gain": 0.7, "sigma_x_px": 1.2, "sigma_y_px": 0.8, "angle_deg": 30}]]})"),
                                22, 22);
  EXPECT_NEAR(uneven.kernel.light(21, 0, 1.2 * std::sqrt(0.75), 0.6), 0.7 * std::exp(-0.5), 1e-9);
  EXPECT_EQ(DirectFigures(uneven, Blended(uneven, BlendMethod::kLp2), 65536).wrong, 0);
  EXPECT_GT(DirectFigures(uneven, Blended(even, BlendMethod::kLp2), 65536).wrong, 20);
  EXPECT_TRUE(FailsWith(
      [] { ReadSpotGrid(R"({"format": "vatplan-spots", "version": 1, "rows": [[{"gain": 0}]]})"); },
      {"row 0, spot 0", "gain"}));
}

TEST(Blend, AWholePartsWallsLandOnTheirSubpixels) {
  const Model wall = ModelOf(BoxMesh({0, 0, 0}, {1.5 + 0.1 / 3, 1.5 - 0.1 / 3, 1.5}));
  Settings settings = TestSettings();
  settings.process.method = "coverage";
  const double plain_um = ErrorUm(PlanOf(wall, settings));
  for (const char* method : {"lp1", "lp2"}) {
    settings.process.method = method;
    const Plan plan = PlanOf(wall, settings);
    EXPECT_LT(ErrorUm(plan), plain_um / 5) << method;
    EXPECT_EQ(FigureOf(plan, "wrong_subpixels"), 0);
    EXPECT_GE(FigureOf(plan, "gap_bound"), FigureOf(plan, "gap"));
    EXPECT_EQ(plan.stack.masks[10].At(160, 100), 255);
    EXPECT_TRUE(PlanOf(wall, settings, 1).stack == plan.stack);
  }
}

}  // namespace
}  // namespace vatplan
