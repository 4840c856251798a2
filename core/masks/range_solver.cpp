#include "core/masks/range_solver.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/dose/recent_light_kernel.h"

namespace vatplan {
namespace {

// Levels this close to black or white are not worth a grey pixel in the file.
constexpr float kSnapLevel = 0.02f;
// A panel with no more levels than this loses something by rounding alone.
constexpr size_t kFewLevels = 32;

// Steps start long, to get there sooner, and end short, to settle.
struct Pace {
  int steps;
  float first_size;
  float last_size;
  float free_share;
  float momentum = 0.78f;
};
constexpr Pace kFinePace = {18, 1.6f, 0.9f, 1};
// Wide ranges leave few greys, and an error that a few steps get well under.
constexpr Pace kWidePace = {7, 1.8f, 1.2f, 0.6f};
// On a measured printer, the error that is left is mostly the solver's own.
constexpr Pace kMeasuredPace = {32, 1.6f, 0.9f, 1, 0.87f};
constexpr int kDraftSteps = 4;

// A part that comes out thin is worse than one that comes out thick.
constexpr float kUndercureWeight = 1.1f;

bool IsWide(std::span<const Scenario> scenarios) {
  const CureModel& weak = scenarios.front().model;
  const CureModel& strong = scenarios.back().model;
  return strong.SaturatedDose(1) > 3 * weak.SaturatedDose(1) && weak.gamma > 1.5 * strong.gamma;
}

bool IsNarrow(std::span<const Scenario> scenarios) {
  return scenarios.size() > 1 &&
         scenarios.back().model.SaturatedDose(1) < 2 * scenarios.front().model.SaturatedDose(1);
}

const CureModel& MostLinear(std::span<const Scenario> scenarios) {
  return std::min_element(
             scenarios.begin(), scenarios.end(),
             [](const Scenario& a, const Scenario& b) { return a.model.gamma < b.model.gamma; })
      ->model;
}

// The polynomial that is level^power at every quarter.
std::array<float, 4> PowerTerms(double power) {
  std::array<double, 4> terms = {};
  for (int node = 1; node <= 4; ++node) {
    // Lagrange's basis, for the light over the level.
    std::array<double, 4> basis = {std::pow(node / 4.0, power - 1)};
    for (int other = 1; other <= 4; ++other) {
      for (int i = 3; i >= 0 && other != node; --i) {
        basis[i] = ((i > 0 ? 4 * basis[i - 1] : 0) - other * basis[i]) / (node - other);
      }
    }
    for (int i = 0; i < 4; ++i) terms[i] += basis[i];
  }
  return {static_cast<float>(terms[0]), static_cast<float>(terms[1]), static_cast<float>(terms[2]),
          static_cast<float>(terms[3])};
}

uint8_t GreyOfLevel(const GreyResponse& levels, float level) noexcept {
  return levels.NearestGrey(level < kSnapLevel ? 0 : level > 1 - kSnapLevel ? 1 : level);
}

}  // namespace

RangeSolver::RangeSolver(const MaskProblem& problem, const SolverSetup& setup)
    : problem_(problem),
      setup_(setup),
      scenarios_(problem.scenarios.empty()
                     ? std::vector<Scenario>{{problem.model}}
                     : std::vector(problem.scenarios.begin(), problem.scenarios.end())),
      wide_(IsWide(scenarios_)),
      levels_(MostLinear(scenarios_).response) {
  planes_.lights.resize(scenarios_.size());
  planes_.even = !problem.model.library;
}

void RangeSolver::MakePrinters(const Box& frame) {
  // Beyond this the polynomial fails, and a grey gives next to nothing anyway.
  constexpr double kMostPower = 4.5;
  constexpr double kEdgeLevel = 0.7;
  // A cell that is further under the threshold than this is wrong whatever its exact dose.
  constexpr double kFaintDose = 0.8;
  const double tolerance = wide_ ? 0.5 : 0.03;
  FillGains(problem_.model, frame, planes_.gains);
  printers_.clear();
  double total_weight = 0;
  for (const Scenario& scenario : scenarios_) total_weight += scenario.weight;
  for (const auto& [model, weight] : scenarios_) {
    // The lean is left out, but not the blur that it brings.
    const LeaningSpot spot = model.SpotAt(MiddleOf(frame));
    RangePrinter& printer = printers_.emplace_back();
    printer.kernel =
        MakeSolverKernel(model, {spot.whole_x, spot.whole_y}, setup_.kernel.cells_across);
    printer.law = model.law();
    printer.black = static_cast<float>(model.BlackDose(1));
    printer.white = static_cast<float>(model.WhiteDose(1));
    printer.weight = static_cast<float>(weight / total_weight);
    const double power = std::min(kMostPower, model.gamma / MostLinear(scenarios_).gamma);
    if (power != 1) printer.light_terms = PowerTerms(power);
    printer.bend = static_cast<float>(power * power * std::pow(kEdgeLevel, power - 1));
    printer.exposures = std::min(
        kMostRangeExposures,
        printer.law.Exposures(model.WhiteDose(problem_.exposures_s.back()), kFaintDose, tolerance));
    if (printer.law.adds_up()) printer.tail = static_cast<float>(printer.law.SteadyPeak());
  }
}

std::vector<GreyImage> RangeSolver::Solve(const BlockTask& task) {
  const auto& [slab, frame, core, targets, later, block] = task;
  if (printers_.empty() || problem_.model.library) MakePrinters(frame);
  rules_.Find(problem_, setup_, task);
  const int count = slab.end - slab.first;
  int exposures = 1;
  for (const RangePrinter& printer : printers_) exposures = std::max(exposures, printer.exposures);
  finished_.resize(std::min(exposures - 1, later.stack().layer_count() - slab.end));
  layers_.resize(count + finished_.size());
  for (int i = 0; i < static_cast<int>(layers_.size()); ++i) {
    layers_[i].exposure_s = static_cast<float>(problem_.exposures_s[slab.first + i]);
    layers_[i].scored = layers_[i].free = i < count;
    if (i < count) {
      LayOut(i, rules_[i].pinned, rules_.Solved(i));
      continue;
    }
    LightPatch& patch = finished_[i - count];
    patch.Read(later.Spans(slab.first + i, block));
    const int reach = setup_.outset_px + 1;
    LayOut(i, patch.white, Dilated(patch.lit, reach, reach) & Dilated(~patch.white, reach, reach));
  }

  size_t total = 0;
  const auto rows_of = [](const RangeLayer& layer) {
    size_t rows = 0;
    for (const Strip& strip : layer.strips) rows += strip.rows;
    return rows;
  };
  for (const RangeLayer& layer : layers_) total += rows_of(layer);
  if (segments_.size() < total) {
    segments_ = std::vector<RangeSegment>();  // freed first, so that the two never coexist
    segments_.resize(total + total / 4);
  }
  std::span<RangeSegment> room = segments_;
  for (int i = 0; i < static_cast<int>(layers_.size()); ++i) {
    layers_[i].segments = room.first(rows_of(layers_[i]));
    room = room.subspan(layers_[i].segments.size());
    i < count ? FillSolved(i, targets[i]) : FillFinished(i, finished_[i - count]);
  }

  // The layers under the lowest strip have nothing to solve.
  const auto lowest = std::find_if(layers_.begin(), layers_.begin() + count,
                                   [](const RangeLayer& layer) { return !layer.strips.empty(); });
  if (lowest != layers_.begin() + count) {
    const CureModel& typical = problem_.model;
    const double overcure_layers =
        typical.dp_um / typical.layer_um *
            std::log(typical.SaturatedDose(problem_.exposures_s.back())) -
        1;
    GuessLevels(layers_,
                static_cast<float>(std::clamp(overcure_layers, 0.0, 1.0 * setup_.most_dark_layers)),
                setup_.most_dark_layers, planes_);
    const auto first = static_cast<int>(lowest - layers_.begin());
    Iterate(std::span(layers_).subspan(first), slab.first + first);
  }
  std::vector<GreyImage> masks;
  for (int layer = slab.first_kept; layer < slab.end; ++layer) {
    const int i = layer - slab.first;
    masks.push_back(layers_[i].strips.empty() && !AnySet(rules_[i].pinned)
                        ? GreyImage()
                        : Quantise(layers_[i], frame, core));
  }
  return masks;
}

void RangeSolver::Iterate(std::span<RangeLayer> layers, int first_layer) {
  const Pace& pace = wide_                                     ? kWidePace
                     : IsNarrow(scenarios_) && !problem_.draft ? kMeasuredPace
                                                               : kFinePace;
  const int steps = problem_.draft ? kDraftSteps : pace.steps;
  RangeStep step = {.free_share = pace.free_share,
                    .undercure_weight = scenarios_.size() == 1 ? 1 : kUndercureWeight};
  for (int i = 0; i < steps; ++i) {
    const float done = static_cast<float>(i) / static_cast<float>(steps - 1);
    step.size = pace.first_size + (pace.last_size - pace.first_size) * done * done;
    step.momentum = i < steps - 2 ? pace.momentum : 0;
    if (i == steps - 1 && levels_.greys().size() <= kFewLevels) {
      // Every other layer takes its greys now, and the rest make up for that.
      for (size_t layer = first_layer % 2; layer < layers.size(); layer += 2)
        SnapToGreys(layers[layer]);
      StepLevels(printers_, step, layers, planes_);
    }
    StepLevels(printers_, step, layers, planes_);
  }
}

void RangeSolver::LayOut(int index, const BitPlane& white, const BitPlane& solved) {
  RangeLayer& layer = layers_[index];
  FindStrips(solved, layer.strips);
  NumberPages(white, layer.strips, layer.page_of);
}

void RangeSolver::FillSolved(int index, SampleSpans target) {
  const RangeLayer& layer = layers_[index];
  if (layer.strips.empty()) return;
  const BitPlane solved = rules_.Solved(index);
  const BitPlane inner = rules_.Inner(index) & rules_[index].usable;
  target_.Read(target, kFullTarget, rules_[index].target);
  RangeSegment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    target_.CopyStrip(strip, segment->target.data(), sizeof(RangeSegment) / sizeof(uint32_t));
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      SpreadBits(SegmentBits(rules_[index].pinned[y], strip.column), segment->pinned);
      SpreadBits(SegmentBits(rules_[index].usable[y], strip.column), segment->usable);
      SpreadBits(SegmentBits(solved[y], strip.column), segment->counted);
      SpreadBits(SegmentBits(inner[y], strip.column), segment->rises);
    }
  }
}

void RangeSolver::FillFinished(int index, const LightPatch& patch) {
  const RangeLayer& layer = layers_[index];
  if (layer.strips.empty()) return;
  PaintSpans(patch.spans, levels_, planes_.roots);
  RangeSegment* segment = layer.segments.data();
  for (const Strip& strip : layer.strips) {
    for (int y = strip.first_row; y < strip.first_row + strip.rows; ++y, ++segment) {
      std::copy_n(planes_.roots.At(strip.x(), y), kSegmentPx, segment->level.begin());
    }
  }
}

void RangeSolver::SnapToGreys(RangeLayer& layer) const noexcept {
  for (RangeSegment& segment : layer.segments) {
    for (float& level : segment.level) level = levels_.Light(GreyOfLevel(levels_, level));
  }
  layer.free = false;
}

GreyImage RangeSolver::Quantise(const RangeLayer& layer, const Box& frame, const Box& core) const {
  BlockGreys greys;
  for (int y = core.y0 - frame.y0; y < core.y1 - frame.y0; ++y) {
    for (int column = 0; column < kBlockColumns; ++column) {
      uint8_t* own = greys.At(column * kSegmentPx, y);
      if (const RangeSegment* segment = layer.Find(column, y)) {
        for (int lane = 0; lane < kSegmentPx; ++lane)
          own[lane] = GreyOfLevel(levels_, segment->level[lane]);
      } else {
        std::memset(own, layer.page_of[y][column] == RangeLayer::kWhitePage ? 255 : 0, kSegmentPx);
      }
    }
  }
  return greys.Runs(frame, core);
}

}  // namespace vatplan
