#include "core/dose/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/base/disjoint_sets.h"
#include "core/base/run_pairs.h"
#include "core/dose/cavities.h"
#include "core/geometry/regions.h"

namespace vatplan {
namespace {

bool AnyWithin(const GreyImage& image, const Box& box) noexcept {
  bool any = false;
  for (int y = box.y0; y < box.y1 && !any; ++y) {
    image.ForEachSpan(y, box.x0, box.x1, [&](int, int, uint8_t) noexcept { any = true; });
  }
  return any;
}

// Volumes are in voxels until the end.
void AddIslands(const CureSurvey& survey, int layer, std::vector<Finding>& found) {
  // A sliver that the samples catch only now and then is no island.
  constexpr int kNearPx = 2;
  const Regions parts(survey.body[layer]);
  const auto is_held = [&](const Regions::Span& span) noexcept {
    return AnyWithin(survey.body[layer - 1],
                     Box{span.begin, span.y, span.end, span.y + 1}.Grown(kNearPx));
  };
  for (int i = 0; i < parts.count(); ++i) {
    const std::span<const Regions::Span> spans = parts.spans(i);
    if (std::any_of(spans.begin(), spans.end(), is_held)) continue;
    const Regions::Span& middle = spans[spans.size() / 2];
    found.push_back({Finding::kIsland,
                     layer,
                     layer,
                     layer,
                     {(middle.begin + middle.end) / 2, middle.y},
                     static_cast<double>(parts.AreaPx(i))});
  }
}

// Every edge is a little off. A feature or a gap is gone only where nothing right is near.
class FeatureCheck {
 public:
  FeatureCheck(const CureSurvey& survey, int layer, int near_px)
      : survey_(survey), layer_(layer), near_px_(near_px) {}

  void Add(std::vector<Finding>& found) const {
    const GreyImage& faults = survey_.faults[layer_];
    for (int y = faults.first_row(); y < faults.end_row(); ++y) AddRow(y, found);
    if (!survey_.frail.empty()) AddFrail(found);
  }

 private:
  static constexpr int kPiecePx = 8;

  void AddRow(int y, std::vector<Finding>& found) const {
    const GreyImage::Row faults = survey_.faults[layer_].row(y);
    const GreyImage::Row body = survey_.body[layer_].row(y);
    size_t passed = 0;
    // From left to right only.
    const auto designed = [&](int x) noexcept {
      while (passed < body.size() && static_cast<int>(body[passed].start) <= x) ++passed;
      return passed > 0 && body[passed - 1].value != 0;
    };
    for (size_t run = 0; run + 1 < faults.size(); ++run) {
      if (faults[run].value == 0) continue;
      const int begin = faults[run].start;
      const int end = faults[run + 1].start;
      const bool lost = faults[run].value == CureSurvey::kLost;
      // Most faults are a rim, with a right pixel at one end. That spares them the searches.
      const bool right_before =
          (run == 0 || faults[run - 1].value == 0) && designed(begin - 1) == lost;
      const bool right_after = faults[run + 1].value == 0 && designed(end) == lost;
      // In pieces, because only the middle of each is looked at.
      const int pieces = (end - begin + kPiecePx - 1) / kPiecePx;
      for (int i = 0; i < pieces; ++i) {
        const int x = begin + (2 * i + 1) * (end - begin) / (2 * pieces);
        if ((right_before && x - begin < near_px_) || (right_after && end - x <= near_px_))
          continue;
        if (!(lost ? Vanishes(x, y) : Closes(x, y))) continue;
        found.push_back({lost ? Finding::kVanishes : Finding::kCloses,
                         layer_,
                         layer_,
                         layer_,
                         {x, y},
                         1.0 * (end - begin) / pieces});
      }
    }
  }

  // Whole layers can be frail, so one pixel speaks for each square.
  void AddFrail(std::vector<Finding>& found) const {
    std::map<std::array<int, 3>, Finding> squares;
    survey_.frail[layer_].ForEachSpan([&](int y, int begin, int end, uint8_t flags) {
      for (const auto& [flag, kind] : {std::pair(CureSurvey::kUnbonded, Finding::kDelaminates),
                                       {CureSurvey::kNeedsMemory, Finding::kNeedsMemory}}) {
        for (int x = begin; x < end && (flags & flag) != 0; x += kPiecePx) {
          squares
              .try_emplace({kind, y / kPiecePx, x / kPiecePx},
                           Finding{kind, layer_, layer_, layer_, {x, y}})
              .first->second.volume_mm3 += std::min(kPiecePx, end - x);
        }
      }
    });
    for (const auto& [square, piece] : squares) {
      const auto [x, y] = piece.pixel;
      if (piece.kind == Finding::kDelaminates
              ? Stands(x, y)
              : LastsUpwards(survey_.frail, CureSurvey::kNeedsMemory, survey_.dark_layers, x, y)) {
        found.push_back(piece);
      }
    }
  }

  // Whether the design goes so far down that no face beneath explains a dark layer.
  bool Stands(int x, int y) const noexcept {
    for (int below = layer_ - 1; below >= std::max(0, layer_ - survey_.dark_layers); --below) {
      if (!Designed(below, x, y)) return false;
    }
    return true;
  }

  // Whether the flag goes on up for so many layers, or to the top of the design. If it does not,
  // only the underside of a sound feature has it.
  bool LastsUpwards(std::span<const GreyImage> flags, uint8_t flag, int layers, int x,
                    int y) const noexcept {
    for (int above = layer_ + 1;
         above <= layer_ + layers && Designed(above, x, y) && Designed(above + 1, x, y); ++above) {
      if ((flags[above].At(x, y) & flag) == 0) return false;
    }
    return true;
  }

  bool Has(int layer) const noexcept {
    return layer >= 0 && layer < static_cast<int>(survey_.body.size());
  }
  bool Designed(int layer, int x, int y) const noexcept {
    return Has(layer) && survey_.body[layer].At(x, y) != 0;
  }
  bool Faulty(int layer, int x, int y) const noexcept {
    return Has(layer) && survey_.faults[layer].At(x, y) != 0;
  }

  // Whether a pixel near this one is rightly solid or, if not `designed`, rightly liquid.
  bool RightNear(int x, int y, bool designed) const noexcept {
    for (int step = 0; step <= 2 * near_px_; ++step) {
      const int row = y + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
      int right = designed ? 0 : 2 * near_px_ + 1;
      survey_.body[layer_].ForEachSpan(row, x - near_px_, x + near_px_ + 1,
                                       [&](int begin, int end, uint8_t) noexcept {
                                         right += designed ? end - begin : begin - end;
                                       });
      survey_.faults[layer_].ForEachSpan(row, x - near_px_, x + near_px_ + 1,
                                         [&](int begin, int end, uint8_t fault) noexcept {
                                           if ((fault == CureSurvey::kLost) == designed)
                                             right -= end - begin;
                                         });
      if (right > 0) return true;
    }
    return false;
  }

  bool Vanishes(int x, int y) const noexcept {
    const auto cured = [&](int layer) noexcept {
      return Designed(layer, x, y) != Faulty(layer, x, y);
    };
    return !RightNear(x, y, true) && !cured(layer_ - 1) && !cured(layer_ + 1) &&
           LastsUpwards(survey_.faults, CureSurvey::kLost, survey_.undercure_layers, x, y);
  }

  // What hangs under a ceiling closes a gap only where it reaches the floor.
  bool Closes(int x, int y) const noexcept {
    constexpr int kLongestHang = 200;
    if (layer_ > 0 && !Designed(layer_ - 1, x, y)) {
      for (int above = layer_ + 1; above < layer_ + kLongestHang; ++above) {
        if (Designed(above, x, y)) return false;
        if (!Faulty(above, x, y)) break;
      }
    }
    return !RightNear(x, y, false);
  }

  const CureSurvey& survey_;
  int layer_;
  int near_px_;
};

// Joins pieces of one kind that lie in neighbouring cells of a coarse grid.
std::vector<Finding> Gathered(std::span<const Finding> pieces) {
  constexpr int kCellPx = 12;
  constexpr int kCellLayers = 4;
  constexpr double kLeastVoxels = 8;
  // The tip of any sharp corner is a little frail.
  constexpr double kLeastFrailVoxels = 32;
  using Cell = std::array<int, 4>;
  std::map<Cell, uint32_t> first_in_cell;
  DisjointSets groups(pieces.size());
  for (uint32_t i = 0; i < pieces.size(); ++i) {
    const Finding& piece = pieces[i];
    const Cell cell = {piece.kind, piece.layer / kCellLayers, piece.pixel[0] / kCellPx,
                       piece.pixel[1] / kCellPx};
    const auto [first, is_new] = first_in_cell.emplace(cell, i);
    groups.Join(first->second, i);
    for (int near = 0; near < 27 && is_new; ++near) {
      const auto other = first_in_cell.find(
          {cell[0], cell[1] + near / 9 - 1, cell[2] + near / 3 % 3 - 1, cell[3] + near % 3 - 1});
      if (other != first_in_cell.end()) groups.Join(other->second, i);
    }
  }
  std::map<uint32_t, std::vector<uint32_t>> members;
  for (uint32_t i = 0; i < pieces.size(); ++i) members[groups.Find(i)].push_back(i);
  std::vector<Finding> wholes;
  for (const auto& [root, own] : members) {
    Finding whole = pieces[own[own.size() / 2]];
    whole.first_layer = pieces[own.front()].layer;
    whole.last_layer = pieces[own.back()].layer;
    whole.volume_mm3 = 0;
    for (const uint32_t i : own) whole.volume_mm3 += pieces[i].volume_mm3;
    if (whole.volume_mm3 >=
        (whole.kind >= Finding::kDelaminates ? kLeastFrailVoxels : kLeastVoxels))
      wholes.push_back(whole);
  }
  return wholes;
}

void AddEmptyLayers(const std::vector<bool>& dark, const Panel& panel,
                    std::vector<Finding>& found) {
  for (int layer = 0; layer < static_cast<int>(dark.size()); ++layer) {
    if (!dark[layer]) continue;
    if (layer == 0 || !dark[layer - 1]) {
      found.push_back(
          {Finding::kEmptyLayers, layer, layer, layer, {panel.width / 2, panel.height / 2}});
    }
    found.back().last_layer = layer;
  }
}

struct KindWords {
  std::string_view one;
  std::string_view many;
  std::string_view advice;
};

constexpr std::array<KindWords, Finding::kKeys.size()> kKindWords = {{
    {"island", "islands", "These start with nothing beneath. Add supports, or turn the part."},
    {"run of empty layers", "runs of empty layers",
     "They get no light, so nothing holds what comes after them."},
    {"pocket of trapped resin", "pockets of trapped resin",
     "Liquid stays sealed inside the part. Add a drain hole."},
    {"suction cup", "suction cups",
     "The layer seals a hollow against the vat, which pulls hard at each lift. Add a vent at its "
     "first layer, or tilt the part."},
    {"feature predicted to vanish", "features predicted to vanish",
     "They get too little light to cure. Thicken them, or expose for longer."},
    {"gap predicted to close", "gaps predicted to close",
     "Stray light cures them. Correct the masks, widen them, or use a resin that absorbs more."},
    {"place predicted to delaminate", "places predicted to delaminate",
     "A layer's own light does not reach the layer before, so the two may part. Thicken the "
     "feature, expose for longer, or use thinner layers."},
    {"feature that depends on the resin's memory", "features that depend on the resin's memory",
     "They cure only if the liquid keeps its dose through the lifts. Plan with a range for the "
     "retention, such as 0..1."},
}};

}  // namespace

int EdgeNearPx(double blur_px) { return static_cast<int>(std::ceil(2 * blur_px)) + 1; }

Findings CheckPrint(const CureSurvey& survey, const std::vector<bool>& dark, const Panel& panel,
                    double layer_um, double blur_px, Execution& execution) {
  const int layer_count = static_cast<int>(survey.body.size());
  const double voxel_mm3 = panel.pitch_x_um * panel.pitch_y_um * layer_um * 1e-9;
  const int near_px = EdgeNearPx(blur_px);
  std::vector<std::vector<Finding>> islands(layer_count);
  std::vector<std::vector<Finding>> pieces(layer_count);
  // Packed layers are read from a copy, which forgets them a few at a time.
  constexpr int kPackedAtOnce = 32;
  std::optional<CureSurvey> copy;
  if (AnyPacked(survey.body)) copy = survey;
  const CureSurvey& readable = copy ? *copy : survey;
  const int at_once = copy ? kPackedAtOnce : layer_count;
  for (int first = 0; first < layer_count; first += at_once) {
    const int count = std::min(at_once, layer_count - first);
    execution.ParallelFor(count, 0.6 * count / layer_count, [&](int i, int /*worker*/) {
      const int layer = first + i;
      if (layer > 0) AddIslands(readable, layer, islands[layer]);
      FeatureCheck(readable, layer, near_px).Add(pieces[layer]);
    });
    if (!copy) continue;
    for (auto* layers : {&copy->body, &copy->faults, &copy->frail})
      ForgetLayers(*layers, 0, layer_count);
  }
  std::vector<Finding> all;
  for (const std::vector<Finding>& own : pieces) all.insert(all.end(), own.begin(), own.end());
  all = Gathered(all);
  for (const std::vector<Finding>& own : islands) all.insert(all.end(), own.begin(), own.end());
  for (Finding& finding : all) finding.volume_mm3 *= voxel_mm3;
  AddEmptyLayers(dark, panel, all);
  for (const Finding& cavity : FindCavities(readable.body, voxel_mm3, execution, 0.4)) {
    all.push_back(cavity);
  }

  std::stable_sort(all.begin(), all.end(),
                   [](const Finding& a, const Finding& b) { return a.volume_mm3 > b.volume_mm3; });
  Findings findings;
  for (const Finding& finding : all) {
    if (++findings.counts[finding.kind] <= static_cast<int>(Findings::kMostOfAKind)) {
      findings.listed.push_back(finding);
    }
  }
  std::stable_sort(findings.listed.begin(), findings.listed.end(),
                   [](const Finding& a, const Finding& b) {
                     return std::pair(a.kind, a.first_layer) < std::pair(b.kind, b.first_layer);
                   });
  return findings;
}

std::string CountText(Finding::Kind kind, int count) {
  return fmt::format("{} {}", count, count == 1 ? kKindWords[kind].one : kKindWords[kind].many);
}

std::string_view AdviceOn(Finding::Kind kind) { return kKindWords[kind].advice; }

std::string PlaceText(const Finding& finding) {
  std::string layers =
      finding.first_layer == finding.last_layer
          ? fmt::format("layer {}", finding.first_layer)
          : fmt::format("layers {} to {}", finding.first_layer, finding.last_layer);
  if (finding.kind == Finding::kEmptyLayers || finding.kind == Finding::kIsland) return layers;
  return fmt::format("{}, {:.{}f} mm³", layers, finding.volume_mm3, finding.volume_mm3 < 1 ? 3 : 1);
}

}  // namespace vatplan
