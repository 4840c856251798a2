#include "core/masks/bonding.h"

#include <memory>
#include <utility>

#include "core/geometry/regions.h"
#include "core/masks/bond_path.h"

namespace vatplan {
namespace {

using Spans = std::span<const Regions::Span>;

constexpr uint8_t kGel = SingleExposure::kGel;
constexpr uint8_t kThrough = SingleExposure::kThrough;
// An edit can leave a new speck beside it, so a layer is checked again. Only the early rounds may
// dim, which leaves the later ones nothing to undo.
constexpr int kRounds = 6;
constexpr int kQuenchingRounds = 2;
constexpr int64_t kLargestSpeckPx = 64;
// Bounds the memory of the regions that are found ahead.
constexpr size_t kMostRunsAhead = 250'000;

// Whether some pixel is at least `own_least` in the spans and at least `least` in the image.
bool Meets(Spans spans, uint8_t own_least, const GreyImage& image, uint8_t least) {
  bool met = false;
  for (const Regions::Span& span : spans) {
    if (span.value < own_least) continue;
    image.ForEachSpan(span.y, span.begin, span.end,
                      [&](int, int, uint8_t value) { met = met || value >= least; });
    if (met) break;
  }
  return met;
}

class Bonder {
 public:
  Bonder(const CureModel& model, std::vector<GreyImage> body, MaskStack& stack,
         const Execution& execution)
      : stack_(stack),
        execution_(execution),
        packs_(AnyPacked(stack.masks)),
        editor_(model, stack),
        body_(std::move(body)),
        gel_(body_.size()),
        parts_(body_.size()),
        gel_regions_(body_.size()),
        finder_(editor_, body_, gel_) {}

  size_t RunCount(int layer) const { return body_[layer].run_count(); }

  // The part of Bond's work that other threads can do ahead of it.
  void Prepare(int layer) {
    MapGel(layer);
    parts_[layer] = std::make_unique<Regions>(body_[layer]);
    GelRegions(layer);
  }

  // Follows Prepare, and the layers before must be done. Returns how many regions still float.
  int Bond(int layer) {
    // Paths may only use parts of the design that something holds up.
    const GreyImage designed = std::move(body_[layer]);
    const Regions parts = std::move(*std::exchange(parts_[layer], nullptr));
    const auto is_supported = [&](Spans part) {
      return layer == 0 || Meets(part, 1, body_[layer - 1], 1);
    };
    body_[layer] = parts.Select(is_supported);

    if (layer > 0) ContinueDeadEnds(layer);
    for (int round = 0; round < kRounds; ++round) {
      MendIslands(layer, designed, round < kQuenchingRounds);
      const bool mended = Commit();
      LightDarkParts(layer, parts);
      if (!Commit() && !mended) break;
    }

    // The design's own islands are reported once, and count as held from then on.
    body_[layer] = parts.Select(
        [&](Spans part) { return is_supported(part) || Meets(part, 1, gel_[layer], kGel); });
    if (layer > 0) gel_regions_[layer - 1].reset();
    const Regions& gel = GelRegions(layer);
    int floating = 0;
    for (int i = 0; i < gel.count(); ++i) floating += IsHeld(layer, gel.spans(i)) ? 0 : 1;
    return floating;
  }

  // Packs what is finished. A path may still go down into it.
  void PutAway(int end) {
    for (int layer = 0; layer < end && packs_; ++layer) {
      for (GreyImage* image : {&stack_.masks[layer], &gel_[layer], &body_[layer]}) {
        image->packed() ? image->Forget() : image->Pack();
      }
    }
  }

 private:
  void MapGel(int layer) {
    gel_[layer] = editor_.exposure(layer).GelMap(*Unpacked(stack_.masks[layer]));
    gel_regions_[layer].reset();
  }

  // Valid until the next Commit.
  const Regions& GelRegions(int layer) {
    if (!gel_regions_[layer]) gel_regions_[layer] = std::make_unique<Regions>(gel_[layer]);
    return *gel_regions_[layer];
  }

  bool IsHeld(int layer, Spans region) const {
    return Meets(region, kThrough, gel_[layer == 0 ? 0 : layer - 1], kGel);
  }

  void Light(const BondPath& path) {
    execution_.ThrowIfCancelled();
    for (const BondPath::Step& step : path.steps) editor_.Raise(step.voxel, step.state);
  }

  bool Commit() {
    const std::vector<int> layers = editor_.Commit();
    for (const int layer : layers) MapGel(layer);
    return !layers.empty();
  }

  void ContinueDeadEnds(int layer) {
    const Regions& below = GelRegions(layer - 1);
    for (int i = 0; i < below.count(); ++i) {
      if (Meets(below.spans(i), kGel, gel_[layer], kThrough)) continue;
      Light(finder_.Continue(layer, below.spans(i)));
    }
    Commit();
  }

  void MendIslands(int layer, const GreyImage& designed, bool may_quench) {
    const Regions& gel = GelRegions(layer);
    GreyImage held;
    for (int i = 0; i < gel.count(); ++i) {
      const Spans region = gel.spans(i);
      if (IsHeld(layer, region)) continue;
      const bool supported = Meets(region, kGel, body_[layer], 1);
      if (!supported && Meets(region, kGel, designed, 1)) continue;
      if (held.empty()) held = gel.Select([&](Spans other) { return IsHeld(layer, other); });
      // A speck is dimmed away, unless tying it down changes the light less.
      const bool speck = may_quench && gel.AreaPx(i) <= kLargestSpeckPx;
      double excess = speck ? 0 : HUGE_VAL;
      if (speck) {
        ForEachVoxel(layer, region, [&](const Voxel& at) { excess += editor_.OwnDose(at) - 1; });
      }
      const BondPath path = finder_.Connect(layer, region, held, excess);
      if (speck && path.steps.empty()) {
        ForEachVoxel(layer, region, [&](const Voxel& at) { editor_.Quench(at); });
      }
      Light(path);
    }
  }

  void LightDarkParts(int layer, const Regions& parts) {
    const SingleExposure& exposure = editor_.exposure(layer);
    const Taps& across = exposure.taps_x();
    const Taps& down = exposure.taps_y();
    // About the fewest white pixels that cure through. A smaller part is lit only if one above it
    // needs that.
    const double spot_px =
        2 * exposure.DoseFor(kThrough) /
        (exposure.white_dose() * across.weights[-across.first] * down.weights[-down.first]);
    for (int i = 0; i < parts.count(); ++i) {
      const Spans part = parts.spans(i);
      if (Meets(part, 1, gel_[layer], kGel) || !Meets(part, 1, body_[layer], 1)) continue;
      if (static_cast<double>(parts.AreaPx(i)) >= spot_px) Light(finder_.Connect(layer, part, {}));
    }
  }

  template <typename Visit>
  static void ForEachVoxel(int layer, Spans region, const Visit& visit) {
    for (const Regions::Span& span : region) {
      for (int x = span.begin; x < span.end; ++x) visit(Voxel{layer, span.y, x});
    }
  }

  MaskStack& stack_;
  const Execution& execution_;
  bool packs_;
  MaskEditor editor_;
  std::vector<GreyImage> body_;
  std::vector<GreyImage> gel_;
  std::vector<std::unique_ptr<Regions>> parts_;
  std::vector<std::unique_ptr<Regions>> gel_regions_;
  BondPathFinder finder_;
};

}  // namespace

std::vector<int> BondLayers(const CureModel& model, std::vector<GreyImage> body, MaskStack& stack,
                            Execution& execution, double stage_fraction) {
  Bonder bonder(model, std::move(body), stack, execution);
  const int layer_count = stack.layer_count();
  std::vector<int> floating;
  // Bonding goes in order and never looks upwards, so other threads prepare the next layers.
  for (int first = 0, ready_end = 0; first < layer_count;) {
    int end = ready_end;
    for (size_t runs = 0; end < layer_count && runs < kMostRunsAhead; ++end)
      runs += bonder.RunCount(end);
    execution.ParallelFor(1 + end - ready_end, 0, [&](int task, int /*worker*/) {
      if (task > 0) return bonder.Prepare(ready_end + task - 1);
      for (int layer = first; layer < ready_end; ++layer) {
        execution.ThrowIfCancelled();
        floating.insert(floating.end(), bonder.Bond(layer), layer);
        execution.Advance(stage_fraction / layer_count);
      }
      bonder.PutAway(ready_end - 1);
    });
    first = std::exchange(ready_end, end);
  }
  bonder.PutAway(layer_count);
  return floating;
}

}  // namespace vatplan
