#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/base/run_image.h"
#include "core/blend/kernel.h"

// Pixel blending after Zhou, Chen and Waltz: greys for one mask, such that its light is high on a
// finer target's solid subpixels and low on its empty ones. docs/pixel-blending.md has the models.

namespace vatplan {

constexpr int kMostSubpixels = 8;

struct BlendProblem {
  // Not zero on the solid subpixels.
  GreyImage target;
  int width_px = 0;
  int height_px = 0;
  int subpixels = 1;  // along each side of a pixel
  BlendKernel kernel;
  // The light at which resin cures. Without it, the best one is found.
  std::optional<double> threshold = std::nullopt;
};

enum class BlendMethod { kHeuristic, kLp1, kLp2, kMip };
inline constexpr std::array<std::string_view, 4> kBlendMethodNames = {"heuristic", "lp1", "lp2",
                                                                      "mip"};

struct BlendOptions {
  BlendMethod method = BlendMethod::kLp1;
  // A gap to hold wherever it can be held, in place of the widest that holds everywhere.
  std::optional<double> demanded_gap = std::nullopt;
  // The light of each value that a mask can have, rising from 0 to 1.
  std::vector<float> levels = {};
  // The search for the widest gap ends within this share of its bound, or after this many sweeps.
  double tolerance = 0.04;
  int most_sweeps = 4000;
};

// `count` even steps of light.
std::vector<float> EvenLevels(int count);

// What a mask does on the subpixels near the target's boundary.
struct BlendFigures {
  double least_solid = 0;
  double most_empty = 0;
  double threshold = 0;
  int64_t wrong = 0;
  // The mean of how far they lie beyond those two bounds.
  double separation = 0;
  int64_t variables = 0;
  int64_t constraints = 0;

  double gap() const { return least_solid - most_empty; }
};

struct BlendResult {
  static constexpr uint8_t kGivenUp = 1;
  static constexpr uint8_t kWrong = 2;

  // Indices into the levels.
  RunImage<uint16_t> mask;
  BlendFigures figures;
  // No mask has a wider gap than this.
  std::optional<double> gap_bound;
  // Where the gap could not be had everywhere: the one that all but `given_up` subpixels keep.
  std::optional<double> held_gap;
  int64_t given_up = 0;
  // No mask has fewer wrong subpixels than this. Only the mixed-integer model gives it.
  std::optional<int64_t> wrong_bound;
  // By subpixel: kWrong, kGivenUp for one that is right but within the held gap, or zero.
  GreyImage marks;
};

// Throws Error for a problem beyond the limits. Runs on the calling thread.
BlendResult Blend(const BlendProblem& problem, const BlendOptions& options,
                  const Execution& execution);

struct SubpixelLight {
  float light;
  bool solid;
};

// The figures of any mask, and the light on each subpixel within a pixel or two of the boundary.
BlendFigures InspectBlend(const BlendProblem& problem,
                          const std::function<float(int x, int y)>& pixel_light,
                          std::vector<SubpixelLight>& boundary);

}  // namespace vatplan
