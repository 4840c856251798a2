#include "core/geometry/meshing.h"
#include "core/lessons/lesson.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"
#include "core/scan/scan_figures.h"

namespace vatplan {
namespace {

struct Runner {
  std::string_view pattern;
  ScanPath path;
  double seconds;
};

// What it has drawn after this long.
LessonFigure Lane(const Runner& runner, double seconds) {
  LessonFigure figure = {
      std::string(runner.pattern), {}, {{{"mm", -2.7, 2.7}, {"", -2.2, 2.2}}}, {}, true};
  figure.series = {{LessonFigure::Series::kSegments, "drawn", {}},
                   {LessonFigure::Series::kSegments, "still to draw", {}}};
  ScanMove from;
  for (const ScanMove& move : runner.path) {
    seconds -= move.duration_s;
    Polyline& points = figure.series[seconds < -1e-6].points;
    if (move.power > 0)
      points.insert(points.end(), {{from.x_mm, from.y_mm}, {move.x_mm, move.y_mm}});
    from = move;
  }
  return figure;
}

LessonOutcome RunRace(const LessonInput& input, Execution& execution) {
  Settings settings = DefaultSettings();
  Printer& printer = settings.printer;
  printer.process = "laser";
  printer.laser_mw = 200;
  printer.jump_delay_us = input.values[2];
  const Mesh bracket = MeshCells({{{0, 2, 5}, {0, 1.5, 4}, {0, 0.05}}},
                                 [](const Vec3& at) { return at[0] < 2 || at[1] < 1.5; });
  const Solid design = PlaceModel({"bracket", std::make_shared<Mesh>(bracket)}, settings);
  const ScanProblem problem = {design, printer, input.values[0],     {10},           settings.resin,
                               50,     0,       input.values[0] / 2, input.values[1]};
  std::vector<Runner> runners;
  double best_s = HUGE_VAL;
  for (const std::string_view pattern : {"aces", "chess", "skeleton"}) {
    const ScanPath path = FindScanPattern(pattern).draw(problem, execution)[0];
    runners.push_back({pattern, path, DurationS(path)});
    best_s = std::min(best_s, runners.back().seconds);
  }
  LessonOutcome outcome;
  for (const Runner& runner : runners) {
    const ScanTotals totals = TotalsOf({runner.path}, printer.laser_mw);
    outcome.figures.push_back(Lane(runner, best_s));
    outcome.facts.push_back(
        {std::string(runner.pattern), fmt::format("{:.0f} ms, {:.0f}% dark", 1000 * runner.seconds,
                                                  100 * totals.dark_s / runner.seconds)});
  }
  outcome.passed = runners[1].seconds <= 1.1 * best_s && input.values[0] <= 60;
  return outcome;
}

}  // namespace

Lesson RaceLesson() {
  return {
      "Race",
      "A race between scan patterns",
      "A laser fills a layer line by line, and between lines its mirrors turn and settle in the "
      "dark. ACES draws long lines. Chess and skeleton draw short ones, which spread the "
      "shrinkage but turn more often. The pictures show the moment at which the winner finishes.",
      "With lines at most 60 µm apart, so that they merge, bring chess within 10% of the winner.",
      {{"Line spacing", "µm", 40, 200, 5, 100},
       {"Chess cell", "mm", 0.5, 3, 0.1, 1},
       {"Settling time", "µs", 0, 1000, 10, 400}},
      RunRace};
}

}  // namespace vatplan
