#include "core/base/error.h"
#include "core/lessons/lesson.h"
#include "core/scatter/photons.h"

namespace vatplan {
namespace {

LessonOutcome RunPhotons(const LessonInput& input, Execution& execution) {
  const Slurry slurry = {.radius_um = input.values[1],
                         .n_particle = input.values[2],
                         .solids = input.values[0] / 100,
                         .photons = 3000};
  const SlurryOptics optics = OpticsOf(slurry);
  const PhotonTally tally = TracePhotons(slurry, optics, execution);
  Polyline ends;
  for (const auto& [x, depth] : tally.cloud) ends.push_back({x, depth});
  return {{{"Where photons end",
            {},
            {{{"from the beam's axis, µm", -250, 250}, {"depth, µm", 350, 0}}},
            {{LessonFigure::Series::kDots, "absorbed", ends}},
            true}},
          {{"Mean depth", fmt::format("{:.0f} µm", tally.mean_depth_um)},
           {"Sideways spread", fmt::format("{:.0f} µm", tally.rms_radius_um)},
           {"Thrown back out", fmt::format("{:.0f}%", 100 * tally.EscapedShare())}},
          input.values[0] >= 45 && tally.mean_depth_um >= 75};
}

}  // namespace

Lesson PhotonLesson() {
  return {
      "Photons",
      "Photons in a slurry",
      "Ceramic parts are printed from resin that is packed with powder. Each grain deflects light, "
      "so a photon zigzags until it is absorbed or leaves, and the cure gets wider and shallower. "
      "Grains deflect less as their refractive index nears the resin's 1.45.",
      "With at least 45% powder, get the photons 75 µm deep on average.",
      {{"Powder", "% by volume", 1, 60, 1, 50},
       {"Grain radius", "µm", 1.5, 6, 0.1, 2.5},
       {"Refractive index", "", 1.46, 2, 0.01, 1.75}},
      RunPhotons};
}

}  // namespace vatplan
