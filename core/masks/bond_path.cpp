#include "core/masks/bond_path.h"

#include <queue>
#include <tuple>
#include <unordered_map>
#include <utility>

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

struct VoxelHash {
  size_t operator()(const Voxel& at) const noexcept {
    return (static_cast<size_t>(at.layer) * 40'503 + at.y) * 65'599 + at.x;
  }
};

}  // namespace

BondPathFinder::Costs BondPathFinder::CostsAt(const Voxel& voxel) const {
  constexpr double kStepCost = 0.05;
  const SingleExposure& exposure = editor_.exposure(voxel.layer);
  const double own = editor_.OwnDose(voxel);
  if (own >= exposure.DoseFor(SingleExposure::kThrough)) return {kStepCost, kStepCost};
  // Light near the outline spills over it.
  const int radius = std::max(1, exposure.taps_x().Radius() / 2);
  int inside = 0;
  for (int y = voxel.y - radius; y <= voxel.y + radius; ++y) {
    body_[voxel.layer].ForEachSpan(y, voxel.x - radius, voxel.x + radius + 1,
                                   [&](int begin, int end, int) { inside += end - begin; });
  }
  const double outside_share = 1 - inside / ((2.0 * radius + 1) * (2 * radius + 1));
  const auto cost = [&](uint8_t state) {
    return kStepCost + std::max(0.0, exposure.DoseFor(state) - own) * (1 + 2 * outside_share);
  };
  return {cost(SingleExposure::kGel), cost(SingleExposure::kThrough)};
}

BondPath BondPathFinder::Connect(int layer, std::span<const Regions::Span> start,
                                 const GreyImage& held, double most_cost) const {
  // Dijkstra's search. A voxel costs what it takes to gel; a step down costs what more it takes to
  // cure through.
  struct Node {
    bool is_end;
    Costs costs;
    double least_cost;  // of the ways to it so far
    Voxel from;
    bool visited = false;
  };
  using Entry = std::pair<double, Voxel>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::unordered_map<Voxel, Node, VoxelHash> nodes;
  const auto offer = [&](const Voxel& to, const Voxel& from, double cost) {
    auto known = nodes.find(to);
    if (known == nodes.end()) {
      const bool is_end =
          to.layer < 0 || (to.layer == layer ? held : gel_[to.layer]).At(to.x, to.y) != 0;
      if (!is_end && to != from && body_[to.layer].At(to.x, to.y) == 0) return;
      known = nodes.emplace(to, Node{is_end, is_end ? Costs() : CostsAt(to), HUGE_VAL, from}).first;
    }
    Node& node = known->second;
    cost += node.costs.gel;
    if (node.visited || std::tie(cost, from) >= std::tie(node.least_cost, node.from)) return;
    if (cost < node.least_cost) queue.emplace(cost, to);
    node.least_cost = cost;
    node.from = from;
  };
  for (const Voxel& voxel : SomePixels(layer, start)) offer(voxel, voxel, 0);

  for (size_t visits = 0; !queue.empty() && visits < kMostVisits;) {
    const auto [cost, voxel] = queue.top();
    queue.pop();
    if (cost > most_cost) break;
    Node& node = nodes.at(voxel);
    if (std::exchange(node.visited, true)) continue;
    ++visits;
    if (node.is_end) {
      BondPath path = {{}, cost};
      for (Voxel after = voxel; nodes.at(after).from != after; after = nodes.at(after).from) {
        const Voxel& step = nodes.at(after).from;
        path.steps.push_back(
            {step, after.layer < step.layer ? SingleExposure::kThrough : SingleExposure::kGel});
      }
      return path;
    }
    offer({voxel.layer - 1, voxel.y, voxel.x}, voxel, cost + node.costs.through - node.costs.gel);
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
    const double cost = CostsAt(voxel).through;
    if (best.steps.empty() || cost < best.cost) best = {{{voxel, SingleExposure::kThrough}}, cost};
  }
  return best;
}

}  // namespace vatplan
