#include "core/calibrate/panel_maps.h"
#include "core/dose/colours.h"
#include "core/dose/probe.h"
#include "core/lessons/lesson.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr int kLampWidthPx = 36;
constexpr int kLampHeightPx = 24;

// Dimmer towards the corners by one share, and from right to left by another.
Settings WithLamp(double falloff, double tilt) {
  Settings settings = DefaultSettings();
  settings.printer.pixels = {kLampWidthPx, kLampHeightPx};
  settings.printer.blur_um = 50;
  PixelLibrary& library = settings.printer.library;
  library.size_px = settings.printer.pixels;
  library.gain.step_px = {kLampWidthPx / 6.0, kLampHeightPx / 6.0};
  for (int row = -3; row <= 3; ++row) {
    std::vector<double>& gains = library.gain.rows.emplace_back();
    for (int column = -3; column <= 3; ++column) {
      gains.push_back((1 - falloff * (row * row + column * column) / 18) * (1 + tilt * column / 6));
    }
  }
  return settings;
}

LessonOutcome RunProjector(const LessonInput& input, Execution& /*execution*/) {
  const CureModel real = CureModelOf(WithLamp(0.36, 0.16));
  const CureModel guessed = CureModelOf(WithLamp(input.values[0] / 100, input.values[1] / 100));
  const auto is_pillar = [](double x, double y) {
    return std::abs(std::fmod(x, 6) - 3) < 1 && std::abs(std::fmod(y, 6) - 3) < 1;
  };
  Image<uint8_t> greys(kLampWidthPx, kLampHeightPx);
  std::array<double, 2> range = {HUGE_VAL, 0};
  for (int y = 0; y < kLampHeightPx; ++y) {
    for (int x = 0; x < kLampWidthPx; ++x) {
      const Point2 centre = {x + 0.5, y + 0.5};
      const uint8_t grey = FlatteningGrey(guessed, centre);
      const double light = real.response.Light(grey) * real.GainAt(centre);
      range = {std::min(range[0], light), std::max(range[1], light)};
      greys.at(x, y) = is_pillar(centre[0], centre[1]) ? grey : 0;
    }
  }
  // The exposure that suits the panel as it is thought to be.
  const double exposure_s = 3.15 / (real.dose_per_s * guessed.least_gain);
  const SampleAxis columns = SubpixelAxis(kLampWidthPx, 10);
  const SampleAxis rows = SubpixelAxis(kLampHeightPx, 10);
  const Image<float> dose = OwnDose(real, {{RunsOf(greys)}, {exposure_s}}, 0, columns, rows);
  Image<PointState> points(columns.count, rows.count);
  for (int y = 0; y < rows.count; ++y) {
    for (int x = 0; x < columns.count; ++x) {
      points.at(x, y) = {dose.at(x, y), 0, is_pillar(columns.Centre(x), rows.Centre(y))};
    }
  }

  std::array<Polyline, 2> lines;
  for (int percent = 0; percent <= 100; ++percent) {
    const Point2 at = percent / 100.0 * Point2{kLampWidthPx, kLampHeightPx};
    lines[0].push_back({1.0 * percent, 100 * guessed.GainAt(at)});
    if (percent % 10 == 0) lines[1].push_back({1.0 * percent, 100 * real.GainAt(at)});
  }
  const double spread = 100 * (1 - range[0] / range[1]);
  return {{{"Pillars of one size, across the panel", Shade(points, Shading::kCure)},
           {"The light",
            {},
            {{{"from the top left corner to the bottom right, %", 0, 100},
              {"% of the centre's", 40, 160}}},
            {{LessonFigure::Series::kLine, "your profile", lines[0]},
             {LessonFigure::Series::kDots, "the meter", lines[1]}}}},
          {{"Dimmest under brightest", fmt::format("{:.1f}%", spread)}},
          spread <= 4};
}

}  // namespace

Lesson ProjectorLesson() {
  return {
      "Projector",
      "An imperfect projector",
      "No projector is even. This virtual one is dim in its corners, and its lamp is off centre, "
      "so the same pillar cures to different sizes. Calibration describes the light in a profile, "
      "and the masks then dim every pixel to match the weakest.",
      "Fit your profile to the meter's readings, until the light is even to within 4%.",
      {{"Loss in the corners", "%", 0, 60, 1, 0}, {"Tilt from left to right", "%", -30, 30, 1, 0}},
      RunProjector,
      true};
}

}  // namespace vatplan
