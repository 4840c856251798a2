// Times the hot kernels on one thread, over a block whose layers all hold a ring's edge. Prints the
// nanoseconds for each segment of 16 pixels, as JSON.

#include <chrono>
#include <cmath>
#include <functional>
#include <utility>

#include "core/base/error.h"
#include "core/dose/score_kernel.h"
#include "core/geometry/samples.h"
#include "core/masks/block_solver.h"
#include "core/plan/pipeline.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr int kColumns = 2;
constexpr int kSegments = kColumns * kBlockPx;

// The best of several rounds, because a shared machine only ever adds time.
double NanosecondsPerSegment(const std::function<void(int layer)>& kernel) {
  double best = HUGE_VAL;
  for (int round = 0; round < 30; ++round) {
    const auto start = std::chrono::steady_clock::now();
    for (int layer = 0; layer < kSlabLayers; ++layer) kernel(layer);
    const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
    best = std::min(best, taken.count() / (kSlabLayers * kSegments));
  }
  return best;
}

void TimeKernels() {
  const Settings settings = DefaultSettings();
  const CureModel model = CureModelOf(settings);
  const Solid design =
      PlaceModel({"", std::make_shared<Mesh>(FindSample("ladder").make())}, settings);
  const SolverKernel kernel = SolverSetup({design, model, {2.5}}).kernel;
  const auto planes = std::make_unique<SolverPlanes>();
  planes->gains.Fill(1);
  planes->even = true;
  std::vector<Segment> segments(kSlabLayers * kSegments);
  for (Segment& segment : segments) {
    for (int lane = 0; lane < kSegmentPx; ++lane) {
      segment.goal[lane] = lane < 8 ? 4 : 0.1f;
      segment.target[lane] = lane < 8 ? kFullTarget : 0;
      segment.usable[lane] = 1;
    }
  }
  std::vector<BlockLayer> layers;
  while (layers.size() < kSlabLayers) {
    layers.push_back({0,
                      2,
                      8,
                      {{1, 0, kBlockPx}, {5, 0, kBlockPx}},
                      std::span(segments).subspan(layers.size() * kSegments, kSegments),
                      {}});
  }
  ScoreKernel score;
  for (int i = 0; i < kScoreSamples; ++i) {
    score.taps_x[i] = score.taps_y[i] = model.spot_x.TapsAt((i + 0.5) / kScoreSamples, 1e-5);
    score.radius_x = score.radius_y = std::max(score.radius_x, score.taps_x[i].Radius());
  }
  SampleCounts counts;
  FaultBits faults;
  const Box frame = {0, 0, kBlockPx, kBlockPx};
  const std::vector<std::pair<const char*, std::function<void(int)>>> kernels = {
      {"apply", [&](int i) { ApplyGoals(kernel, layers[i], *planes); }},
      {"measure", [&](int i) { MeasureLoss(kernel, planes->total, layers[i], *planes); }},
      {"replan", [&](int i) { ReplanGoals(kernel, 1e-3f, layers[i], *planes); }},
      {"classify", [&](int) { ClassifyPlane(score, planes->total, faults.lost, faults.filled); }},
      {"count",
       [&](int i) {
         CountWrongSamples(score, planes->total, {}, frame, frame, layers[i].strips, counts,
                           faults);
       }},
  };
  const char* separator = "{";
  for (const auto& [name, run] : kernels) {
    fmt::print("{}\"{}\": {:.1f}", std::exchange(separator, ", "), name,
               NanosecondsPerSegment(run));
  }
  fmt::print("}}\n");
}

}  // namespace
}  // namespace vatplan

// NOLINTNEXTLINE(bugprone-exception-escape): an exception should end the benchmark.
int main() { vatplan::TimeKernels(); }
