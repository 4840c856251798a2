#include "core/masks/bond_path.h"

#include <map>
#include <queue>
#include <tuple>

namespace vatplan {
namespace {

constexpr size_t kMostVisits = 200'000;
constexpr int64_t kMostStarts = 2'000;

// The spans' pixels, evenly thinned out if they are many. The ends of each span are always there.
std::vector<Voxel> SomePixels(int layer, std::span<const Regions::Span> spans) {
  int64_t area = 0;
  for (const Regions::Span& span : spans) area += span.end - span.begin;
  const int stride = static_cast<int>(area / kMostStarts) + 1;
  std::vector<Voxel> pixels;
  for (const Regions::Span& span : spans) {
    for (int x = span.begin; x < span.end - 1; x += stride) pixels.push_back({layer, span.y, x});
    pixels.push_back({layer, span.y, span.end - 1});
  }
  return pixels;
}

}  // namespace

double BondPathFinder::Cost(const Voxel& voxel, uint8_t state) const {
  constexpr double kStepCost = 0.05;
  const SingleExposure& exposure = editor_.exposure(voxel.layer);
  const double missing = exposure.DoseFor(state) - editor_.OwnDose(voxel);
  if (missing <= 0) return kStepCost;
  // Light near the outline spills over it.
  const int radius = std::max(1, exposure.taps_x().Radius() / 2);
  int inside = 0;
  for (int y = voxel.y - radius; y <= voxel.y + radius; ++y) {
    body_[voxel.layer].ForEachSpan(y, voxel.x - radius, voxel.x + radius + 1,
                                   [&](int begin, int end, int) { inside += end - begin; });
  }
  const double outside_share = 1 - inside / ((2.0 * radius + 1) * (2 * radius + 1));
  return kStepCost + missing * (1 + 2 * outside_share);
}

BondPath BondPathFinder::Connect(int layer, std::span<const Regions::Span> start,
                                 const GreyImage& held, double most_cost) const {
  // Dijkstra's search. A voxel costs what it takes to gel; a step down costs what more it takes to
  // cure through.
  using Entry = std::tuple<double, Voxel, Voxel>;  // cost, voxel, the voxel before it
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::map<Voxel, Voxel> reached_from;
  const auto is_end = [&](const Voxel& at) {
    if (at.layer < 0) return true;
    return (at.layer == layer ? held : gel_[at.layer]).At(at.x, at.y) != 0;
  };
  const auto offer = [&](const Voxel& to, const Voxel& from, double cost) {
    if (reached_from.contains(to)) return;
    if (is_end(to)) {
      queue.emplace(cost, to, from);
    } else if (to == from || body_[to.layer].At(to.x, to.y) != 0) {
      queue.emplace(cost + Cost(to, SingleExposure::kGel), to, from);
    }
  };
  for (const Voxel& voxel : SomePixels(layer, start)) offer(voxel, voxel, 0);

  while (!queue.empty() && reached_from.size() < kMostVisits) {
    const auto [cost, voxel, from] = queue.top();
    queue.pop();
    if (cost > most_cost) break;
    if (!reached_from.emplace(voxel, from).second) continue;
    if (is_end(voxel)) {
      BondPath path = {{}, cost};
      for (Voxel after = voxel; reached_from[after] != after; after = reached_from[after]) {
        const Voxel& step = reached_from[after];
        path.steps.push_back(
            {step, after.layer < step.layer ? SingleExposure::kThrough : SingleExposure::kGel});
      }
      return path;
    }
    offer({voxel.layer - 1, voxel.y, voxel.x}, voxel,
          cost + Cost(voxel, SingleExposure::kThrough) - Cost(voxel, SingleExposure::kGel));
    for (const int side : {-1, 1}) {
      offer({voxel.layer, voxel.y + side, voxel.x}, voxel, cost);
      offer({voxel.layer, voxel.y, voxel.x + side}, voxel, cost);
    }
  }
  return {};
}

BondPath BondPathFinder::Continue(int layer, std::span<const Regions::Span> below) const {
  std::vector<Regions::Span> shared;
  for (const Regions::Span& span : below) {
    body_[layer].ForEachSpan(span.y, span.begin, span.end, [&](int begin, int end, uint8_t value) {
      shared.push_back({span.y, begin, end, value});
    });
  }
  BondPath best;
  for (const Voxel& voxel : SomePixels(layer, shared)) {
    const double cost = Cost(voxel, SingleExposure::kThrough);
    if (best.steps.empty() || cost < best.cost) best = {{{voxel, SingleExposure::kThrough}}, cost};
  }
  return best;
}

}  // namespace vatplan
