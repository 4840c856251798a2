#include <numeric>

#include "core/base/error.h"
#include "core/blend/blend.h"
#include "core/dose/colours.h"
#include "core/dose/probe.h"
#include "core/lessons/lesson.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr int kCanvasPx = 12;
constexpr int kCanvasSubpixels = 4;
constexpr int kCanvasSamples = kCanvasPx * kCanvasSubpixels;

// A block with a thin arm, and off the pixels' grid.
bool IsWanted(int x, int y) {
  return (x >= 7 && x < 25 && y >= 10 && y < 39) || (x >= 25 && x < 44 && y >= 24 && y < 28);
}

CureModel CanvasModel() {
  Settings settings = DefaultSettings();
  settings.printer.pixels = {kCanvasPx, kCanvasPx};
  settings.printer.blur_um = 45;
  return CureModelOf(settings);
}

// Returns the picture, and counts the wrong subpixels.
Image<Rgb> CureOf(const Image<uint8_t>& greys, double white_dose, int& wrong) {
  const CureModel model = CanvasModel();
  const SampleAxis axis = SubpixelAxis(kCanvasPx, kCanvasSubpixels);
  const Image<float> dose =
      OwnDose(model, {{RunsOf(greys)}, {white_dose / model.dose_per_s}}, 0, axis, axis);
  Image<PointState> points(kCanvasSamples, kCanvasSamples);
  wrong = 0;
  for (int y = 0; y < kCanvasSamples; ++y) {
    for (int x = 0; x < kCanvasSamples; ++x) {
      points.at(x, y) = {dose.at(x, y), 0, IsWanted(x, y)};
      wrong += (dose.at(x, y) >= 1) != IsWanted(x, y);
    }
  }
  return Shade(points, Shading::kCure);
}

Image<uint8_t> CanvasCoverage() {
  Image<uint8_t> greys(kCanvasPx, kCanvasPx);
  for (int pixel = 0; pixel < kCanvasPx * kCanvasPx; ++pixel) {
    int inside = 0;
    for (int i = 0; i < 16; ++i) {
      inside += IsWanted(pixel % kCanvasPx * 4 + i % 4, pixel / kCanvasPx * 4 + i / 4);
    }
    greys.pixels[pixel] = static_cast<uint8_t>(inside * 255 / 16);
  }
  return greys;
}

// With the white dose that it wants.
std::pair<Image<uint8_t>, double> SolversMask() {
  Image<uint8_t> target(kCanvasSamples, kCanvasSamples);
  for (int i = 0; i < kCanvasSamples * kCanvasSamples; ++i) {
    target.pixels[i] = IsWanted(i % kCanvasSamples, i / kCanvasSamples);
  }
  const CureModel model = CanvasModel();
  const BlendResult result = Blend({RunsOf(target), kCanvasPx, kCanvasPx, kCanvasSubpixels,
                                    SpotKernel(model.spot_x, model.spot_y)},
                                   {.levels = EvenLevels(256)}, Execution(1));
  Image<uint8_t> greys(kCanvasPx, kCanvasPx);
  for (int i = 0; i < kCanvasPx * kCanvasPx; ++i) {
    greys.pixels[i] = static_cast<uint8_t>(result.mask.At(i % kCanvasPx, i / kCanvasPx));
  }
  return {greys, 1 / result.figures.threshold};
}

Image<Rgb> GreysPicture(const Image<uint8_t>& greys) {
  constexpr int kDots = 8;
  constexpr int kSide = kDots * kCanvasSamples;
  Image<Rgb> picture(kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const uint8_t grey = greys.at(x * kCanvasPx / kSide, y * kCanvasPx / kSide);
      const bool outline =
          IsWanted((x + 1) / kDots, (y + 1) / kDots) != IsWanted((x - 1) / kDots, (y - 1) / kDots);
      const bool grid = x % (kSide / kCanvasPx) == 0 || y % (kSide / kCanvasPx) == 0;
      picture.at(x, y) = outline ? Rgb{255, 92, 160}
                         : grid  ? Rgb{90, 90, 100}
                                 : Rgb{grey, grey, grey};
    }
  }
  return picture;
}

LessonOutcome RunBlending(const LessonInput& input, Execution& /*execution*/) {
  constexpr int kGoal = 60;
  static const std::pair<Image<uint8_t>, double> kSolved = SolversMask();
  int yours = 0;
  int solvers = 0;
  LessonOutcome outcome = {{{"Your mask: click to paint", GreysPicture(input.painting)},
                            {"What it cures", CureOf(input.painting, input.values[1], yours)},
                            {"The solver's mask", GreysPicture(kSolved.first)},
                            {"What that cures", CureOf(kSolved.first, kSolved.second, solvers)}},
                           {}};
  const auto score = [](int wrong, const Image<uint8_t>& greys, double white_dose) {
    const int sum = std::accumulate(greys.pixels.begin(), greys.pixels.end(), 0);
    return std::pair(wrong, std::lround(white_dose * sum / 255));
  };
  const auto own = score(yours, input.painting, input.values[1]);
  const auto best = score(solvers, kSolved.first, kSolved.second);
  outcome.facts = {
      {own < best ? "You beat it" : "You",
       fmt::format("{} wrong, {} units of light", own.first, own.second)},
      {"The solver", fmt::format("{} wrong, {} units of light", best.first, best.second)}};
  outcome.passed = yours <= kGoal;
  return outcome;
}

}  // namespace

Lesson BlendingLesson() {
  return {
      "Blending",
      "Blur and pixel blending",
      "Each pixel's light spreads into its neighbours, so corners round off and thin arms fade. "
      "But the light of several pixels adds up, and greys can move an edge by a fraction of a "
      "pixel. The mask starts as a slicer would draw the pink outline.",
      "Paint greys until 60 or fewer small squares are wrong. Then try to beat the solver: as few "
      "wrong, with less light.",
      {{"Brush", "grey", 0, 255, 5, 255}, {"White's dose", "× Ec", 1.2, 4, 0.05, 2}},
      RunBlending,
      true,
      CanvasCoverage()};
}

}  // namespace vatplan
