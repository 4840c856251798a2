#include "core/dose/colours.h"
#include "core/geometry/meshing.h"
#include "core/lessons/lesson.h"
#include "core/masks/method.h"
#include "core/plan/exposure.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

// Rungs 300 µm thick, with gaps of 150, 300, 450 and 600 µm between them.
constexpr std::array kRungEdgesMm = {0.0, 0.3, 0.45, 0.75, 1.05, 1.35, 1.8, 2.1, 2.7, 3.0};

Mesh SmallLadder() {
  return MeshCells({{{0, 0.3, 1.7, 2}, {0, 0.4}, {kRungEdgesMm.begin(), kRungEdgesMm.end()}}},
                   [](const Vec3& at) {
                     const auto above =
                         std::upper_bound(kRungEdgesMm.begin(), kRungEdgesMm.end(), at[2]);
                     return at[0] < 0.3 || at[0] > 1.7 || (above - kRungEdgesMm.begin()) % 2 == 1;
                   });
}

LessonOutcome RunLadder(const LessonInput& input, Execution& execution) {
  constexpr double kStepUm = 10;
  Settings settings = DefaultSettings();
  settings.printer.pixels = {48, 12};
  settings.resin.dp_um = input.values[0];
  settings.process.bottom_layers = 0;
  settings.process.exposure_s = input.values[1] * BondingExposureS(settings);
  const Solid design = PlaceModel({"ladder", std::make_shared<Mesh>(SmallLadder())}, settings);
  const CureModel model = CureModelOf(settings);
  LessonOutcome outcome;
  for (const auto& [method, title] :
       {std::pair("coverage", "Plain masks"), {"cure-through", "Corrected masks"}}) {
    const MaskProblem problem = {design, model, ExposureSchedule(settings, design.layer_count())};
    const Plan plan = {
        {}, settings, FindMaskMethod(method).solve(problem, execution).stack, std::nullopt};
    const Image<PointState> points =
        ProbeUpright(plan, design, 1, 6, {0, 0.2, 240}, {0, kStepUm, 310});
    int open = 0;
    for (size_t floor = 1; floor + 1 < kRungEdgesMm.size(); floor += 2) {
      const int row =
          points.height - 1 - static_cast<int>(std::lround(1000 * kRungEdgesMm[floor] / kStepUm));
      open += points.at(120, row).dose < 1;
    }
    if (outcome.figures.empty()) outcome.passed = open >= 3;
    outcome.figures.push_back({title, Shade(points, Shading::kCure)});
    outcome.facts.push_back({title, fmt::format("{} of 4 gaps open", open)});
  }
  return outcome;
}

}  // namespace

Lesson LadderLesson() {
  return {"Cure-through",
          "Cure-through on the ladder",
          "Light does not stop at the layer that it is meant for. Under each rung, the doses of "
          "all the layers above add up and cure resin that should stay liquid. Correction leaves "
          "the first layers of each rung dark, and lets that stray light cure them instead.",
          "The gaps are 150, 300, 450 and 600 µm. Keep three of them open with plain masks.",
          {{"Penetration depth", "µm", 60, 400, 10, 250},
           {"Exposure", "× the least that bonds", 1.05, 3, 0.05, 1.5}},
          RunLadder,
          true};
}

}  // namespace vatplan
