#include "core/dose/colours.h"
#include "core/geometry/meshing.h"
#include "core/lessons/lesson.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

// One lit layer over clear resin, as for a bridge between two pillars.
LessonOutcome RunCureDepth(const LessonInput& input, Execution& /*execution*/) {
  constexpr int kLayers = 10;
  constexpr double kTopUm = kLayers * 50;
  constexpr double kWantedUm = 200;
  const double exposure_s = input.values[0];
  Settings settings = DefaultSettings();
  settings.printer.pixels = {24, 24};
  settings.resin.dp_um = input.values[1];
  Plan plan = {{},
               settings,
               {std::vector<GreyImage>(kLayers), std::vector(kLayers, exposure_s)},
               std::nullopt};
  for (int y = 0; y < 24; ++y) {
    plan.stack.masks.back().BeginRow(y);
    plan.stack.masks.back().SetSpan(4, 20, 255);
  }
  const Solid design(
      std::make_shared<Mesh>(MeshCells({{{4, 20}, {0, 24}, {kTopUm - kWantedUm, kTopUm}}},
                                       [](const Vec3&) { return true; })),
      {}, 50, 1);
  const Image<PointState> points = ProbeUpright(plan, design, 1, 12, {0, 0.05, 480}, {0, 2.5, 200});
  double depth_um = 0;
  for (int y = 0; y < points.height; ++y) depth_um += points.at(240, y).dose >= 1 ? 2.5 : 0;

  const CureModel model = CureModelOf(settings);
  Polyline curve;
  for (int step = 1; step <= 100; ++step) {
    curve.push_back(
        {0.1 * step, std::max(0.0, model.dp_um * std::log(model.WhiteDose(0.1 * step)))});
  }
  return {{{"The cure, lit from above", Shade(points, Shading::kCure)},
           {"Working curve",
            {},
            {{{"exposure, s", 0, 10}, {"cure depth, µm", 0, kTopUm}}},
            {{LessonFigure::Series::kLine, "Dp ln(E / Ec)", curve},
             {LessonFigure::Series::kDots, "yours", {{exposure_s, depth_um}}}}}},
          {{"Dose", fmt::format("{:.2f} × Ec", model.WhiteDose(exposure_s))},
           {"Cure depth", fmt::format("{}{:.0f} µm", depth_um < kTopUm ? "" : "over ", depth_um)}},
          std::abs(depth_um - kWantedUm) <= 10 && exposure_s <= 3.001};
}

}  // namespace

Lesson CureDepthLesson() {
  return {
      "Exposure",
      "Exposure and cure depth",
      "Resin turns solid once it has had a critical dose of light, Ec. It also absorbs the light, "
      "which falls to 37% over each penetration depth, Dp. So doubling the exposure does not "
      "double the depth: it only adds 69% of Dp.",
      "Cure a sheet 200 µm thick, to within 10 µm, in 3 s or less.",
      {{"Exposure", "s", 0.5, 10, 0.1, 2}, {"Penetration depth", "µm", 50, 400, 5, 100}},
      RunCureDepth,
      true};
}

}  // namespace vatplan
