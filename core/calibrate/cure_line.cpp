#include "core/calibrate/cure_line.h"

#include <algorithm>
#include <cmath>

#include "core/dose/large_job.h"

namespace vatplan {
namespace {

constexpr std::array kGridUnknowns = {kLogBlurUm, kGamma};

// Where a point of the plate lies in the masks. Their space follows the lens.
Vec3 InMasks(const Printer& printer, const Vec3& point_mm) {
  const Vec3 at = PrintFromPlate(printer)(point_mm);
  if (printer.library.spots.empty()) return at;
  const Point2 source = printer.library.SourceOf({at[0], at[1]});
  return {source[0], source[1], at[2]};
}

CureModel ModelAround(const Settings& known, const Vec3& at) {
  const auto x = static_cast<int>(at[0]);
  const auto y = static_cast<int>(at[1]);
  return CureModel(known.printer, known.resin, known.process.layer_um)
      .EvenWithin({x, y, x + 1, y + 1}, false);
}

}  // namespace

CureLine::CureLine(const Plan& printed, const Settings& known, const Prior& prior,
                   std::span<const Vec3> points_mm)
    : printer_(known.printer),
      known_(ModelAround(known, InMasks(printed.settings.printer, points_mm[0]))),
      ends_{{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}}} {
  constexpr int kDraws = 500;
  constexpr double kReachInDp = 5;
  constexpr int kMostExposures = 120;
  SplitMix random(1);
  Unknowns unknowns = {};
  double deepest_um = 0;
  for (int i = 0; i < kDraws; ++i) {
    unknowns = prior.Draw(random);
    deepest_um = std::max(deepest_um, std::exp(unknowns[kLogDpUm]));
    for (int axis = 0; axis < 2; ++axis) {
      const double value = unknowns[kGridUnknowns[axis]];
      ends_[axis] = {std::min(ends_[axis][0], value), std::max(ends_[axis][1], value + 1e-6)};
    }
  }
  std::vector<TrialPrinter> nodes;
  for (int node = 0; node < kNodes * kNodes; ++node) {
    for (int axis = 0; axis < 2; ++axis) {
      unknowns[kGridUnknowns[axis]] =
          std::lerp(ends_[axis][0], ends_[axis][1],
                    (axis == 0 ? node / kNodes : node % kNodes) / (kNodes - 1.0));
    }
    nodes.emplace_back(known_, printer_, unknowns);
  }
  const StackReader reader(printed.stack);
  const int exposures =
      std::min(kMostExposures, 2 + static_cast<int>(kReachInDp * deepest_um / known_.layer_um));
  for (const Vec3& point : points_mm)
    AddPoint(reader.stack(), InMasks(printed.settings.printer, point), exposures, nodes);
}

void CureLine::AddPoint(const MaskStack& stack, const Vec3& at, int most_exposures,
                        std::span<const TrialPrinter> nodes) {
  constexpr double kLeastWeight = 1e-4;
  const auto layer = static_cast<int>(std::floor(at[2] / known_.layer_um));
  Point& point = points_.emplace_back(
      Point{(layer + 1) * known_.layer_um - at[2],
            layer < 0 ? 0 : std::clamp(stack.layer_count() - layer, 0, most_exposures),
            {}});
  point.white_s.resize(nodes.size() * point.exposures);
  const std::array pixel = {static_cast<int>(std::floor(at[0])),
                            static_cast<int>(std::floor(at[1]))};
  const double gain = printer_.library.varies() ? printer_.library.GainAt({at[0], at[1]}) : 1;
  std::vector<std::array<float, 256>> lights(kNodes);
  for (int grey = 0; grey < 256; ++grey) {
    for (int gamma = 0; gamma < kNodes; ++gamma)
      lights[gamma][grey] = static_cast<float>(nodes[gamma].Light(grey) - nodes[gamma].Light(0));
  }
  for (int blur = 0; blur < kNodes; ++blur) {
    const TrialPrinter& trial = nodes[blur * kNodes];
    const Taps across = trial.spots[0].TapsAt(at[0] - pixel[0], kLeastWeight);
    const Taps down = trial.spots[1].TapsAt(at[1] - pixel[1], kLeastWeight);
    const int left = pixel[0] + across.first;
    for (int n = 0; n < point.exposures; ++n) {
      std::array<float, kNodes> sums;
      sums.fill(static_cast<float>(trial.Light(0)));
      for (int row = 0; row < down.count(); ++row) {
        stack.masks[layer + n].ForEachSpan(pixel[1] + down.first + row, left, left + across.count(),
                                           [&](int begin, int end, uint8_t grey) noexcept {
                                             float weight = 0;
                                             for (int x = begin; x < end; ++x)
                                               weight +=
                                                   across.weights[x - left] * down.weights[row];
                                             for (int gamma = 0; gamma < kNodes; ++gamma)
                                               sums[gamma] += weight * lights[gamma][grey];
                                           });
      }
      for (int gamma = 0; gamma < kNodes; ++gamma) {
        point.white_s[(blur * kNodes + gamma) * point.exposures + n] =
            static_cast<float>(sums[gamma] * gain * stack.exposures_s[layer + n]);
      }
    }
  }
}

CureLine::View::View(const CureLine& line, const Unknowns& unknowns) noexcept
    : trial(line.known_, line.printer_, unknowns), line_(line), nodes_(), weights_() {
  weights_.fill(1);
  for (int axis = 0; axis < 2; ++axis) {
    const auto [low, high] = line.ends_[axis];
    const double place =
        std::clamp((unknowns[kGridUnknowns[axis]] - low) / (high - low), 0.0, 1.0) * (kNodes - 1);
    const int first = std::min(kNodes - 2, static_cast<int>(place));
    for (int corner = 0; corner < 4; ++corner) {
      const int next = corner >> axis & 1;
      nodes_[corner] = nodes_[corner] * kNodes + first + next;
      weights_[corner] *= static_cast<float>(next == 1 ? place - first : first + 1 - place);
    }
  }
}

double CureLine::View::LitSideMargin(int point) const noexcept {
  constexpr double kFaintest = 0.01;
  const Point& own = line_.points_[point];
  double held = 0;
  double peak = 0;
  double arriving = trial.dose_per_s;
  for (int n = 0; n < own.exposures; ++n, arriving *= trial.law.passed) {
    float white_s = 0;
    for (int corner = 0; corner < 4; ++corner)
      white_s += weights_[corner] * own.white_s[nodes_[corner] * own.exposures + n];
    peak = std::max(peak, held = trial.law.Held(held, arriving * white_s));
  }
  return std::log(std::max(peak, kFaintest));
}

double CureLine::View::Margin(int point) const noexcept {
  return LitSideMargin(point) - line_.points_[point].depth_um / trial.dp_um;
}

double CureLine::View::BondMargin(int point) const noexcept {
  return LitSideMargin(point) - line_.known_.layer_um / trial.dp_um;
}

}  // namespace vatplan
