#include "core/masks/unmade.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <map>

#include "core/base/disjoint_sets.h"

namespace vatplan {
namespace {

// Whether a gap opens when white is `white` times the holding intensity. From the face above, the
// dose can fall no faster than black lets it; towards the face below, it must rise in time.
bool GapOpens(const CureModel& model, int layers, double white) {
  const double black = model.black_level * white;
  for (int layer = 1; layer < layers; ++layer) {
    const double fallen = black + (1 - black) * std::pow(model.carry, layers - layer);
    const double needed = white - (white - 1) / std::pow(model.carry, layer);
    // Rounding to greys costs a little.
    if (std::max(fallen, needed) <= Unmade::kOpenDose - 0.002) return true;
  }
  return false;
}

// The least multiple of the holding intensity, from `least` on, that opens the gap.
std::optional<double> WeakestWhite(const CureModel& model, int layers, double least) {
  constexpr double kStep = 1.005;
  constexpr int kSteps = 1400;
  for (int step = 0; step < kSteps; ++step) {
    const double white = least * std::pow(kStep, step);
    if (GapOpens(model, layers, white)) return white;
  }
  return std::nullopt;
}

// The pieces that touch, in groups.
std::vector<std::vector<Unmade::Piece>> Connect(std::span<const Unmade::Piece> pieces) {
  DisjointSets sets(pieces.size());
  // For this row and the one before: the first piece that may reach the one in hand.
  std::array<size_t, 2> firsts = {0, 0};
  for (size_t i = 0; i < pieces.size(); ++i) {
    const Unmade::Piece& piece = pieces[i];
    for (int up = 0; up < 2; ++up) {
      const int y = piece.pixels.y0 - up;
      size_t& first = firsts[up];
      while (first < i && std::pair(pieces[first].pixels.y0, pieces[first].pixels.x1) <
                              std::pair(y, piece.pixels.x0))
        ++first;
      for (size_t j = first;
           j < i && pieces[j].pixels.y0 == y && pieces[j].pixels.x0 <= piece.pixels.x1; ++j) {
        const Unmade::Piece& other = pieces[j];
        if (other.kind == piece.kind && other.first_layer <= piece.end_layer &&
            piece.first_layer <= other.end_layer) {
          sets.Join(j, i);
        }
      }
    }
  }
  std::map<size_t, std::vector<Unmade::Piece>> by_root;
  for (size_t i = 0; i < pieces.size(); ++i) by_root[sets.Find(i)].push_back(pieces[i]);
  std::vector<std::vector<Unmade::Piece>> groups;
  groups.reserve(by_root.size());
  for (auto& [index, group] : by_root) groups.push_back(std::move(group));
  return groups;
}

// Every slanted rim and groove ends in a sliver, which is a line and not a feature.
bool IsBroad(std::span<const Unmade::Piece> group) {
  GreyImage shadow;
  for (const Unmade::Piece& piece : group) {
    const Box& at = piece.pixels;
    if (shadow.empty() || at.y0 >= shadow.end_row()) shadow.BeginRow(at.y0);
    if (shadow.At(at.x0, at.y0) == 0) shadow.SetSpan(at.x0, at.x1, 1);
  }
  bool broad = false;
  shadow.ForEachSpan([&](int y, int begin, int end, uint8_t) {
    shadow.ForEachSpan(y - 1, begin, end, [&](int from, int to, uint8_t) {
      shadow.ForEachSpan(y + 1, from, to,
                         [&](int left, int right, uint8_t) { broad = broad || right - left >= 3; });
    });
  });
  return broad;
}

std::string Describe(const Unmade::Piece& whole, double layer_mm) {
  const Box& at = whole.pixels;
  return fmt::format(
      "The {} at a height of {:g} to {:g} mm, within pixels ({}, {}) to ({}, {}), {}.",
      whole.kind == Unmade::Kind::kThinFeature ? "feature" : "gap", whole.first_layer * layer_mm,
      whole.end_layer * layer_mm, at.x0, at.y0, at.x1 - 1, at.y1 - 1,
      whole.kind == Unmade::Kind::kClosedGap ? "is too small: its dose stays within 10% of critical"
                                             : "is thinner than a layer, and is lost");
}

}  // namespace

void Unmade::operator+=(const Unmade& below) {
  pieces_.insert(pieces_.end(), below.pieces_.begin(), below.pieces_.end());
  gap_layers_.insert(below.gap_layers_.begin(), below.gap_layers_.end());
}

void Unmade::Report(const MaskProblem& problem, MaskSolution& solution) const {
  constexpr size_t kMostNamed = 8;
  const CureModel& model = problem.model;
  std::vector<Piece> named;
  int thinnest_closed = INT_MAX;
  for (const std::vector<Piece>& group : Connect(pieces_)) {
    if (!IsBroad(group)) continue;
    Piece& whole = named.emplace_back(group.front());
    for (const Piece& piece : group) {
      whole = {piece.kind, std::min(whole.first_layer, piece.first_layer),
               std::max(whole.end_layer, piece.end_layer), Union(whole.pixels, piece.pixels)};
      if (piece.kind == Kind::kClosedGap)
        thinnest_closed = std::min(thinnest_closed, piece.end_layer - piece.first_layer);
    }
  }
  std::stable_sort(named.begin(), named.end(),
                   [](const Piece& a, const Piece& b) { return a.first_layer < b.first_layer; });
  solution.figures.push_back({"unmade", static_cast<double>(named.size())});
  for (const Piece& whole : std::span(named).first(std::min(named.size(), kMostNamed))) {
    solution.warnings.push_back(Describe(whole, model.layer_um / 1000));
  }
  if (named.size() > kMostNamed) {
    solution.warnings.push_back(
        fmt::format("{} more gaps or features cannot be made either.", named.size() - kMostNamed));
  }
  if (!model.continuous) return;

  // Any weaker, and a face would need a run-up of many absorbance heights.
  double least_white = 1.05;
  for (const PlacedRegion& region : problem.regions)
    least_white = std::max(least_white, region.dose / 0.99);
  int hopeless_layers = 0;
  for (const int layers : gap_layers_) {
    const std::optional<double> white = WeakestWhite(model, layers, least_white);
    if (!white) hopeless_layers = layers;
    least_white = white.value_or(least_white);
    if (white) break;
  }
  const double speed_mm_h = 3.6 * model.layer_um * model.SaturatedDose(1) / least_white;
  solution.figures.push_back({"fastest_speed_mm_h", speed_mm_h});
  if (thinnest_closed <= hopeless_layers) {
    solution.warnings.push_back(
        fmt::format("No speed opens gaps of {:g} µm or less in this resin; they need one that "
                    "absorbs more. The "
                    "fastest speed is for the rest.",
                    hopeless_layers * model.layer_um));
  }
}

}  // namespace vatplan
