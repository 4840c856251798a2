#include "core/masks/bracing.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/dose/gel_map.h"
#include "core/dose/recent_light_kernel.h"

#include "core/masks/mask_editor.h"

namespace vatplan {
namespace {

// A feature counts as a wall if it stands on this many layers, leaning by at most 45°.
constexpr int kStandingLayers = 4;
// Light goes this factor past the threshold, so that rounding cannot undo it.
constexpr double kBraceMargin = 1.01;
// Each round bonds the easiest of the points that are still loose.
constexpr int kBracingRounds = 3;

template <typename Visit>
void ForEachBit(const BitPlane& bits, const Visit& visit) {
  for (int y = 0; y < kBlockPx; ++y) {
    for (BitRow row = bits[y]; row != 0; row &= row - 1) visit(LowestBit(row), y);
  }
}

BitPlane Grown(const BitPlane& bits, int by) noexcept { return Dilated(bits, by, by); }
BitPlane Shrunk(const BitPlane& bits, int by) noexcept { return ~Dilated(~bits, by, by); }

// Braces blocks for one thread.
class Bracer {
 public:
  // Anything wider than twice this has a white core.
  static int ThinPx(const CureModel& model) {
    return 2 + static_cast<int>(
                   std::ceil(1.5 * std::max(model.spot_x.sigma_px, model.spot_y.sigma_px)));
  }

  static int HaloPx(const CureModel& model) {
    // The widest blur leaves a block a small core, but a core.
    return std::min(
        56, 2 * ThinPx(model) + 3 +
                static_cast<int>(3 * std::max(model.spot_x.WidestPx(), model.spot_y.WidestPx())));
  }

  Bracer(const CureModel& model, double exposure_s)
      : model_(model),
        exposure_(model, exposure_s),
        needed_(static_cast<float>(exposure_.DoseFor(SingleExposure::kThrough) /
                                   exposure_.white_dose())),
        thin_px_(ThinPx(model)) {
    const Taps& across = exposure_.taps_x();
    const Taps& down = exposure_.taps_y();
    std::vector<Offset> all;
    for (int j = 0; j < down.count(); ++j) {
      for (int i = 0; i < across.count(); ++i)
        all.push_back({across.first + i, down.first + j, across.weights[i] * down.weights[j]});
    }
    std::stable_sort(all.begin(), all.end(),
                     [](const Offset& a, const Offset& b) { return a.weight > b.weight; });
    constexpr float kFaintShare = 0.01f;
    for (const Offset& offset : all) {
      if (offset.weight < kFaintShare * all.front().weight) break;
      if (rings_.empty() || offset.weight < 0.999f * rings_.back().front().weight)
        rings_.emplace_back();
      rings_.back().push_back(offset);
    }
  }

  // `body` has the layers from the one that a wall must stand on up to the next one, or to the
  // last. Returns the core's pixels that must be brighter.
  GreyImage Brace(std::span<const GreyImage> body, int own, const GreyImage& mask, const Box& frame,
                  const Box& core) {
    const BitPlane solid = BitsOf(body[own], frame);
    // A thick part's corners do not count.
    const BitPlane thin = solid & ~Grown(Shrunk(solid, thin_px_), thin_px_ + 2) &
                          BoxBits(frame.Grown(-thin_px_ - 1), frame);
    if (!AnySet(thin)) return {};

    // The middle of a wall, by how deep it lies. The bumps of a pixelated outline do not count.
    std::vector<BitPlane> middles;
    for (BitPlane inner = solid; static_cast<int>(middles.size()) < thin_px_;) {
      const BitPlane deeper = Shrunk(inner, 1);
      middles.push_back(inner & ~Grown(deeper, 2) & thin);
      inner = deeper;
    }
    PaintSpans(SpansWithin(mask, frame), model_.response, light_);
    BitPlane loose = Loose(middles, Grown(thin, 1) & solid);
    if (!AnySet(loose)) return {};
    const BitPlane allowed = Standing(body, own, frame) & BoxBits(model_.PanelBox(), frame);
    PaintSpans(SpansWithin(body[own], frame), model_.response, shape_);
    BitPlane raised = {};
    for (int round = 0; round < kBracingRounds && AnySet(loose & allowed); ++round) {
      raised = raised | Raise(Crests(loose & allowed));
      loose = Loose(middles, Grown(loose, thin_px_) & solid) & loose;
    }
    raised = raised & BoxBits(core, frame);
    GreyImage brighter;
    int open_row = -1;
    ForEachBit(raised, [&](int x, int y) {
      if (std::exchange(open_row, y) != y) brighter.BeginRow(frame.y0 + y);
      brighter.SetSpan(frame.x0 + x, frame.x0 + x + 1,
                       model_.response.GreyAtLeast(*light_.At(x, y)));
    });
    return brighter;
  }

 private:
  struct Offset {
    int dx;
    int dy;
    float weight;
  };

  static BitPlane BitsOf(const GreyImage& image, const Box& frame) noexcept {
    BitPlane bits = {};
    for (int y = 0; y < kBlockPx; ++y) {
      image.ForEachSpan(frame.y0 + y, frame.x0, frame.x1,
                        [&](int begin, int end, uint8_t) noexcept {
                          bits[y] |= BitRange(begin - frame.x0, end - frame.x0);
                        });
    }
    return bits;
  }

  // Leaves out bridges, whose light would hang beneath them, and the last sliver of a dome.
  BitPlane Standing(std::span<const GreyImage> body, int own, const Box& frame) const noexcept {
    if (own == 0) return ~BitPlane{};
    const auto leaning = [&](int layers) {
      const auto px = [&](double pitch_um) {
        return static_cast<int>(std::ceil(layers * model_.layer_um / pitch_um));
      };
      return Dilated(BitsOf(body[own - layers], frame), px(model_.panel.pitch_x_um),
                     px(model_.panel.pitch_y_um));
    };
    const BitPlane goes_on = own + 1 < static_cast<int>(body.size())
                                 ? Grown(BitsOf(body[own + 1], frame), 1)
                                 : BitPlane{};
    const BitPlane on_wider = Shrunk(BitsOf(body[own - 1], frame), thin_px_);
    return leaning(1) & leaning(own) & (goes_on | ~on_wider);
  }

  float Blurred(const Plane& plane, int x, int y) const noexcept {
    float sum = 0;
    for (const std::vector<Offset>& ring : rings_) {
      float own = 0;
      for (const Offset& offset : ring) own += *plane.At(x + offset.dx, y + offset.dy);
      sum += ring.back().weight * own;
    }
    return sum;
  }

  // The points on a wall's middle that have no bonded pixel within the wall's width.
  BitPlane Loose(std::span<const BitPlane> middles, const BitPlane& candidates) const noexcept {
    BitPlane bonded = {};
    ForEachBit(candidates, [&](int x, int y) noexcept {
      if (*light_.At(x, y) > 0 && Blurred(light_, x, y) >= needed_) bonded[y] |= BitRow{1} << x;
    });
    BitPlane loose = {};
    for (int depth = 0; depth < static_cast<int>(middles.size()); ++depth) {
      loose = loose | (middles[depth] & ~Grown(bonded, depth + 1));
    }
    return loose;
  }

  // Those that take least light: no neighbour among them is brighter and deeper in the design.
  BitPlane Crests(const BitPlane& loose) noexcept {
    constexpr float kTie = 1.005f;
    ForEachBit(loose, [&](int x, int y) noexcept {
      *shares_.At(x, y) = Blurred(light_, x, y) + Blurred(shape_, x, y) / 2;
    });
    BitPlane crests = {};
    ForEachBit(loose, [&](int x, int y) noexcept {
      float best = 0;
      for (int near = 0; near < 9; ++near)
        best = std::max(best, *shares_.At(x + near % 3 - 1, y + near / 3 - 1));
      if (kTie * *shares_.At(x, y) >= best) crests[y] |= BitRow{1} << x;
    });
    ForEachBit(loose, [&](int x, int y) noexcept { *shares_.At(x, y) = 0; });
    return crests;
  }

  // Brightens the nearest pixels first, and all at once, so that a wall stays even. Returns them.
  BitPlane Raise(BitPlane loose) noexcept {
    const auto goal = static_cast<float>(kBraceMargin * needed_);
    BitPlane raised = {};
    for (size_t round = 0; round < 2 * rings_.size(); ++round) {
      const std::vector<Offset>& ring = rings_[round / 2];
      BitPlane near = {};
      ForEachBit(BitPlane(loose), [&](int x, int y) noexcept {
        if (Blurred(light_, x, y) >= needed_) {
          loose[y] &= ~(BitRow{1} << x);
          return;
        }
        for (const Offset& offset : ring) {
          if (!Box{0, 0, kBlockPx, kBlockPx}.Contains(x + offset.dx, y + offset.dy)) continue;
          near[y + offset.dy] |= BitRow{1} << (x + offset.dx);
          *room_.At(x + offset.dx, y + offset.dy) = 1 - *light_.At(x + offset.dx, y + offset.dy);
        }
      });
      if (!AnySet(loose)) break;
      ForEachBit(loose, [&](int x, int y) noexcept {
        const float share =
            std::min(1.0f, (goal - Blurred(light_, x, y)) / std::max(1e-6f, Blurred(room_, x, y)));
        for (const Offset& offset : ring) {
          if (!Box{0, 0, kBlockPx, kBlockPx}.Contains(x + offset.dx, y + offset.dy)) continue;
          float& most = *shares_.At(x + offset.dx, y + offset.dy);
          most = std::max(most, share);
        }
      });
      ForEachBit(near, [&](int x, int y) noexcept {
        *light_.At(x, y) += std::exchange(*shares_.At(x, y), 0) * std::exchange(*room_.At(x, y), 0);
      });
      raised = raised | near;
    }
    return raised;
  }

  Plane light_;
  Plane shape_;
  // Zero between rounds: how much more light a pixel could give, and the share of that it is to.
  Plane room_;
  Plane shares_;
  const CureModel& model_;
  SingleExposure exposure_;
  // As a share of white. A bottom layer gets the same share, and so keeps its strength.
  float needed_;
  int thin_px_;
  // The pixels around a point, by falling weight.
  std::vector<std::vector<Offset>> rings_;
};

}  // namespace

void BraceThinFeatures(const CureModel& model, std::span<const GreyImage> body, MaskStack& stack,
                       Execution& execution, double stage_fraction) {
  Box area;
  for (const GreyImage& layer : body) area = Union(area, layer.Bounds());
  const int reach_px = Bracer::ThinPx(model);
  const BlockGrid grid(Intersection(area.Grown(reach_px), model.PanelBox()), Bracer::HaloPx(model));
  std::vector<std::unique_ptr<Bracer>> bracers(execution.threads());
  execution.ParallelFor(stack.layer_count(), stage_fraction, [&](int layer, int worker) {
    if (!bracers[worker])
      bracers[worker] = std::make_unique<Bracer>(model, stack.exposures_s.back());
    const int first = std::max(0, layer - kStandingLayers);
    std::span<const GreyImage> near =
        body.subspan(first, std::min<size_t>(layer + 2, body.size()) - first);
    std::vector<GreyImage> copies;
    if (AnyPacked(near)) near = copies = {near.begin(), near.end()};

    std::array<std::vector<bool>, 1> flags = {std::vector<bool>(grid.count())};
    grid.FlagTouched(near[layer - first], reach_px, flags[0]);
    const std::vector<int> blocks = FlaggedBlocks(flags);
    GreyImage& mask = stack.masks[layer];
    std::vector<std::vector<GreyImage>> parts;
    parts.reserve(blocks.size());
    for (const int block : blocks) {
      parts.push_back(
          {bracers[worker]->Brace(near, layer - first, mask, grid.Frame(block), grid.Core(block))});
    }
    Brighten(JoinParts(grid, blocks, parts, 0), mask);
  });
}

}  // namespace vatplan
