#include "core/scan/skeleton.h"

#include <deque>
#include <map>

#include "core/geometry/medial_axis.h"

namespace vatplan {
namespace {

constexpr int kUnclaimed = -1;
constexpr int kCore = -2;

// From foot to foot, which is square to the axis.
Point2 WayAcross(const MedialEdge& edge) {
  return Unit(edge.feet[0][0] + edge.feet[0][1] - edge.feet[1][0] - edge.feet[1][1]);
}

// Each slight bend of the outline sends out a twig, which is no branch of its own.
bool IsTwig(const MedialEdge& edge) {
  constexpr double kLeastAngle = 0.85;
  const int end = edge.RadiusAt(0) > edge.RadiusAt(1) ? 0 : 1;
  return std::abs(AngleBetween(edge.feet[0][end] - edge.ends[end],
                               edge.feet[1][end] - edge.ends[end])) < kLeastAngle;
}

// Gathers the axis's pieces into branches that are nearly straight.
class Branches {
 public:
  Branches(const std::vector<MedialEdge>& axis, double cell_mm)
      : axis_(axis), owners_(axis.size(), kUnclaimed) {
    constexpr double kLeastCosine = 0.94;
    std::deque<int> claimed;
    for (int i = 0; i < static_cast<int>(axis.size()); ++i) {
      for (const int node : axis[i].nodes) at_node_.emplace(node, i);
      if (IsTwig(axis[i])) continue;
      claimed.push_back(i);
      if (std::min(axis[i].RadiusAt(0), axis[i].RadiusAt(1)) > cell_mm / 2) owners_[i] = kCore;
    }
    for (const int seed : claimed) {
      if (owners_[seed] != kUnclaimed) continue;
      owners_[seed] = static_cast<int>(ways.size());
      const Point2 way = ways.emplace_back(WayAcross(axis[seed]));
      Spread({seed}, [&](const MedialEdge& edge) {
        return !IsTwig(edge) && std::abs(Dot(WayAcross(edge), way)) > kLeastCosine;
      });
    }
    Spread(claimed, [](const MedialEdge&) { return true; });
  }

  // The index of its branch, or a negative number for the core.
  int OwnerOf(size_t edge) const { return owners_[edge]; }

  std::vector<Point2> ways;

 private:
  void Spread(std::deque<int> open, const std::function<bool(const MedialEdge&)>& joins) {
    for (; !open.empty(); open.pop_front()) {
      for (const int node : axis_[open.front()].nodes) {
        for (auto next = at_node_.lower_bound(node); next != at_node_.end() && next->first == node;
             ++next) {
          if (owners_[next->second] != kUnclaimed || !joins(axis_[next->second])) continue;
          owners_[next->second] = owners_[open.front()];
          open.push_back(next->second);
        }
      }
    }
  }

  const std::vector<MedialEdge>& axis_;
  std::vector<int> owners_;
  std::multimap<int, int> at_node_;
};

}  // namespace

void AddSkeleton(const Polygons& area, double cell_mm, int parity, const Fill& fill,
                 ScanPass& pass) {
  const std::vector<MedialEdge> axis = MedialAxis(area);
  const Branches branches(axis, cell_mm);
  // The last is the core.
  std::vector<std::vector<Polyline>> zones(branches.ways.size() + 1);
  double untiled_mm2 = 0;
  for (const Polyline& line : area) untiled_mm2 += SignedArea(line);
  for (size_t i = 0; i < axis.size(); ++i) {
    std::vector<Polyline>& own =
        branches.OwnerOf(i) >= 0 ? zones[branches.OwnerOf(i)] : zones.back();
    for (int side = 0; side < 2; ++side)
      untiled_mm2 -= SignedArea(own.emplace_back(axis[i].Zone(side)));
  }
  // An outline that touches itself may have no proper axis.
  if (std::abs(untiled_mm2) > fill.hatch_mm * fill.hatch_mm / 4)
    return AddChess(EdgesOf(area), cell_mm, parity, fill, pass);
  for (size_t branch = 0; branch < branches.ways.size(); ++branch) {
    AddHatch(EdgesOf(zones[branch]), branches.ways[branch],
             {fill.hatch_mm, fill.mj_per_mm2, ScanFeature::kSkeleton}, pass);
  }
  AddChess(EdgesOf(zones.back()), cell_mm, parity, fill, pass);
}

}  // namespace vatplan
