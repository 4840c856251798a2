#include "core/blend/blend.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/blend/fewest_errors.h"
#include "core/blend/rounding.h"

namespace vatplan {
namespace {

// As shares of a white field: a gap not worth having, and the one to hold where there is none.
constexpr float kLeastGap = 2e-4f;
constexpr float kFallbackGap = 4e-3f;

// Halfway between two lights, with the fewest rows on the wrong side.
float BestThreshold(const Band& band, const std::vector<float>& lights, float least_solid,
                    float most_empty) {
  if (least_solid > most_empty) return (least_solid + most_empty) / 2;
  std::vector<std::pair<float, int>> disputed;
  for (int row = 0; row < band.row_count(); ++row) {
    if (lights[row] >= least_solid && lights[row] <= most_empty)
      disputed.emplace_back(lights[row], band.Sign(row));
  }
  std::sort(disputed.begin(), disputed.end());
  const float rounding = 1e-5f * band.white();
  float best = least_solid - rounding;
  for (int i = 0, added = 0, fewest = 0; i < static_cast<int>(disputed.size()); ++i) {
    const float light = disputed[i].first;
    const float next =
        i + 1 < static_cast<int>(disputed.size()) ? disputed[i + 1].first : light + 2 * rounding;
    added += disputed[i].second;
    if (added >= fewest || next - light < rounding) continue;
    fewest = added;
    best = (light + next) / 2;
  }
  return best;
}

// Without a threshold, in the band's units, it takes the best.
BlendFigures FiguresOf(const Band& band, const std::vector<float>& lights,
                       std::optional<float> threshold) {
  std::optional<float> least_solid;
  float most_empty = 0;
  for (int row = 0; row < band.row_count(); ++row) {
    if (band.Sign(row) > 0) least_solid = std::min(least_solid.value_or(lights[row]), lights[row]);
    if (band.Sign(row) < 0) most_empty = std::max(most_empty, lights[row]);
  }
  const float solid = least_solid.value_or(band.white());
  const float chosen = threshold ? *threshold : BestThreshold(band, lights, solid, most_empty);
  BlendFigures figures = {solid / band.scale(), most_empty / band.scale(), chosen / band.scale()};
  for (int row = 0; row < band.row_count(); ++row) {
    figures.wrong += (lights[row] >= chosen) != (band.Sign(row) > 0) ? 1 : 0;
    figures.separation += band.Sign(row) > 0 ? lights[row] - std::max(solid, chosen)
                                             : std::min(most_empty, chosen) - lights[row];
  }
  figures.separation /= static_cast<double>(band.scale()) * std::max(1, band.row_count());
  figures.variables = std::count_if(band.sites().begin(), band.sites().end(),
                                    [](const Band::Site& site) { return site.free; });
  figures.constraints = band.row_count();
  return figures;
}

std::optional<float> GivenThreshold(const Band& band) {
  const std::optional<double>& threshold = band.problem().threshold;
  return threshold ? std::optional(static_cast<float>(*threshold * band.scale())) : std::nullopt;
}

// The mask with its best threshold.
Blended Judged(const Band& band, Band::Pixels pixels) {
  const BlendFigures figures = FiguresOf(band, band.Lights(pixels), GivenThreshold(band));
  return {std::move(pixels), static_cast<float>(figures.threshold * band.scale()),
          static_cast<float>(figures.gap() / 2 * band.scale())};
}

int ShortRows(const Band& band, const Blended& blended, float margin) {
  const std::vector<float> margins = MarginsOf(band, blended);
  return static_cast<int>(
      std::count_if(margins.begin(), margins.end(), [&](float own) { return own < margin; }));
}

// LP1, or its relaxed form where that cannot give the gap.
Blended FirstStage(const Band& band, Blended start, const BlendOptions& options,
                   BlendResult& result, const Execution& execution) {
  const auto least_margin =
      static_cast<float>(options.demanded_gap ? *options.demanded_gap * band.scale() / 2
                                              : kLeastGap * band.white() / 2);
  float margin_bound = 0;
  Blended widest = WidenMargin(band, start, least_margin, options, margin_bound, execution);
  result.gap_bound = 2 * margin_bound / band.scale();
  if (widest.margin >= least_margin) return widest;
  start.margin = options.demanded_gap ? least_margin : kFallbackGap * band.white() / 2;
  result.held_gap = options.demanded_gap.value_or(2 * start.margin / band.scale());
  return HoldMargin(band, start, options.most_sweeps, execution);
}

Blended Exactly(const Band& band, Blended best, const BlendOptions& options, BlendResult& result,
                const Execution& execution) {
  const double gap =
      options.demanded_gap ? *options.demanded_gap * band.scale() : kLeastGap * band.white();
  const auto margin = static_cast<float>(gap / 2);
  const FewestErrors fewest = FindFewestErrors(band, gap, ShortRows(band, best, margin), execution);
  result.wrong_bound = fewest.bound;
  result.held_gap = gap / band.scale();
  return fewest.mask.value_or(std::move(best));
}

void Mark(const Band& band, const std::vector<float>& lights, BlendResult& result) {
  // Rounding may cost a held row this share of its margin.
  constexpr double kRoundingLoss = 0.2;
  const double margin = (1 - kRoundingLoss) * result.held_gap.value_or(0) / 2;
  std::vector<std::array<int, 3>> marks;
  for (int row = 0; row < band.row_count(); ++row) {
    const double above = lights[row] / band.scale() - result.figures.threshold;
    const bool wrong = (above >= 0) != (band.Sign(row) > 0);
    if (!wrong && std::abs(above) >= margin) continue;
    const auto [x, y] = band.SubpixelOf(row);
    marks.push_back({y, x, wrong ? BlendResult::kWrong : BlendResult::kGivenUp});
  }
  std::sort(marks.begin(), marks.end());
  for (const auto& [y, x, mark] : marks) {
    if (result.marks.empty() || y >= result.marks.end_row()) result.marks.BeginRow(y);
    result.marks.SetSpan(x, x + 1, static_cast<uint8_t>(mark));
  }
  if (result.held_gap) result.given_up = static_cast<int64_t>(marks.size());
}

void CheckProblem(const BlendProblem& problem, const BlendOptions& options) {
  if (problem.subpixels < 1 || problem.subpixels > kMostSubpixels)
    Fail("use 1 to {} subpixels.", kMostSubpixels);
  if (problem.kernel.reach_px > BlendKernel::kMostReachPx) {
    Fail("the kernel reaches {:.3g} pixels, and the limit is {:g}.", problem.kernel.reach_px,
         BlendKernel::kMostReachPx);
  }
  if (options.levels.size() < 2 || options.levels.size() > 65536)
    Fail("a mask has 2 to 65536 levels.");
  if (options.method != BlendMethod::kMip) return;
  const int64_t pixels = int64_t{problem.width_px} * problem.height_px;
  if (pixels > kMostExactPixels ||
      pixels * problem.subpixels * problem.subpixels > kMostExactSubpixels) {
    Fail(
        "the mixed-integer model takes patches of up to {} pixels and {} subpixels. Cut one out, "
        "or use lp1.",
        kMostExactPixels, kMostExactSubpixels);
  }
  if (problem.threshold) Fail("the mixed-integer model finds its own threshold.");
}

}  // namespace

std::vector<float> EvenLevels(int count) {
  std::vector<float> levels(count);
  for (int i = 0; i < count; ++i) levels[i] = static_cast<float>(i / (count - 1.0));
  return levels;
}

BlendResult Blend(const BlendProblem& problem, const BlendOptions& options,
                  const Execution& execution) {
  CheckProblem(problem, options);
  const Band band(problem);
  BlendResult result;
  Blended blended = Judged(band, band.Coverage());
  bool has_empty = false;
  for (int row = 0; row < band.row_count() && !has_empty; ++row) has_empty = band.Sign(row) < 0;
  const bool solves = options.method != BlendMethod::kHeuristic && has_empty;
  if (solves) {
    blended = FirstStage(band, std::move(blended), options, result, execution);
    if (options.method == BlendMethod::kLp2)
      blended = Separate(band, blended, options.most_sweeps, execution);
    if (options.method == BlendMethod::kMip)
      blended = Exactly(band, std::move(blended), options, result, execution);
  }
  const std::vector<uint16_t> levels = RoundToLevels(band, options.levels, solves, blended);
  result.mask = band.MaskOf([&](int slot) { return levels[slot]; },
                            static_cast<uint16_t>(options.levels.size() - 1));
  const std::vector<float> lights = band.Lights(blended.pixels);
  result.figures =
      FiguresOf(band, lights, result.held_gap ? blended.threshold : GivenThreshold(band));
  Mark(band, lights, result);
  return result;
}

BlendFigures InspectBlend(const BlendProblem& problem,
                          const std::function<float(int x, int y)>& pixel_light,
                          std::vector<SubpixelLight>& boundary) {
  const Band band(problem);
  const std::vector<float> lights = band.Lights(band.PixelsOf(pixel_light));
  boundary.clear();
  for (int row = 0; row < band.row_count(); ++row) {
    if (band.sites()[row / band.rows_in_site()].free)
      boundary.push_back({lights[row] / band.scale(), band.Sign(row) > 0});
  }
  return FiguresOf(band, lights, GivenThreshold(band));
}

}  // namespace vatplan
