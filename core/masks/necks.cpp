#include "core/masks/necks.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numbers>

#include "core/base/run_pairs.h"
#include "core/geometry/regions.h"
#include "core/masks/mask_editor.h"

namespace vatplan {
namespace {

// A heavy support's tip is about 0.8 mm across.
constexpr double kLargestNeckMm2 = 0.55;
// What it carries has at least this many times its section.
constexpr int kLoadOverNeck = 4;
// Up to this many times the neck's section, a correction could make a pillar the weaker place.
constexpr double kKeptOverNeck = 1.6;
// Smaller sections are slivers, which bracing sees to.
constexpr int kLeastNeckPx = 4;

// The largest section that could lose a tenth of itself on the weakest printer, once corrected.
double NeckAtRiskMm2(const CureModel& model, const CureModel& weakest, double exposure_s) {
  // Light and medium tips are always kept, because they have little to spare.
  constexpr double kAlwaysKeptMm2 = 0.2;
  constexpr double kRimGrey = 0.67;
  constexpr double kModelErrorUm = 4;
  const auto rim_dose = [&](const CureModel& own) {
    return own.SaturatedDose(exposure_s) * std::pow(kRimGrey, own.gamma);
  };
  // An edge moves by about 0.8 of the blur for each factor of e in its dose.
  const double shift_um =
      kModelErrorUm + 0.8 * model.spot_x.sigma_px * model.panel.pitch_x_um *
                          std::max(0.0, std::log(rim_dose(model) / rim_dose(weakest)));
  // A round section loses a tenth when its edge moves by a twentieth of its radius.
  return std::clamp(std::numbers::pi * std::pow(20 * shift_um / 1000, 2), kAlwaysKeptMm2,
                    kLargestNeckMm2);
}

// A region of a layer that is too slim to be a neck's load for certain.
struct Slim {
  static constexpr int kNone = -1;
  static constexpr int kSeveral = -2;

  int region;
  int area_px;
  // The one slim of the next layer that it leads into, and the one that leads into it.
  int above = kNone;
  int below = kNone;
  bool under_thick = false;
  // The smallest section from here down to where the pillar starts or branches.
  int least_px = 0;
  // Of the whole pillar, if that carries a load.
  int neck_px = 0;

  bool kept() const { return area_px <= kKeptOverNeck * neck_px; }
};

std::vector<Slim> SlimsOf(const Regions& regions, int64_t largest_px) {
  std::vector<Slim> slims;
  for (int i = 0; i < regions.count(); ++i) {
    const int64_t area_px = regions.AreaPx(i);
    if (area_px >= kLeastNeckPx && area_px <= largest_px)
      slims.push_back({i, static_cast<int>(area_px)});
  }
  return slims;
}

// The spans of some slims, each with a value.
template <typename Value>
RunImage<Value> ImageOfSpans(std::vector<std::pair<Regions::Span, Value>> all) {
  std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first.y, a.first.begin) < std::pair(b.first.y, b.first.begin);
  });
  RunImage<Value> image;
  int end = 0;
  for (const auto& [span, value] : all) {
    if (image.empty() || span.y >= image.end_row()) {
      image.BeginRow(span.y);
      end = 0;
    }
    if (span.end > end) image.SetSpan(std::max(end, span.begin), span.end, value);
    end = std::max(end, span.end);
  }
  return image;
}

// Finds what each slim of a layer leads into.
void LinkSlims(const Regions& regions, std::span<Slim> slims, const GreyImage& next_body,
               const Regions& next_regions, std::span<const Slim> next) {
  if (slims.empty()) return;
  std::vector<std::pair<Regions::Span, uint32_t>> numbered;
  for (uint32_t i = 0; i < next.size(); ++i) {
    for (const Regions::Span& span : next_regions.spans(next[i].region))
      numbered.emplace_back(span, i + 1);
  }
  const RunImage<uint32_t> numbers = ImageOfSpans(std::move(numbered));
  for (Slim& slim : slims) {
    int thick_px = 0;
    for (const Regions::Span& span : regions.spans(slim.region)) {
      next_body.ForEachSpan(span.y, span.begin, span.end,
                            [&](int begin, int end, uint8_t) { thick_px += end - begin; });
      numbers.ForEachSpan(span.y, span.begin, span.end, [&](int begin, int end, uint32_t number) {
        thick_px -= end - begin;
        const int index = static_cast<int>(number) - 1;
        slim.above = slim.above == Slim::kNone || slim.above == index ? index : Slim::kSeveral;
      });
    }
    slim.under_thick = thick_px >= kLeastNeckPx;
  }
}

// Gives each pillar that carries a load the section of its neck.
void FindNecks(std::span<std::vector<Slim>> slims, int largest_neck_px) {
  for (size_t layer = 0; layer < slims.size(); ++layer) {
    for (int i = 0; i < static_cast<int>(slims[layer].size()); ++i) {
      Slim& slim = slims[layer][i];
      slim.least_px = slim.below < 0
                          ? slim.area_px
                          : std::min(slim.area_px, slims[layer - 1][slim.below].least_px);
      if (slim.above < 0) continue;
      int& below = slims[layer + 1][slim.above].below;
      below = below == Slim::kNone ? i : Slim::kSeveral;
    }
  }
  // The largest section that each slim of the layer in hand leads up to.
  std::vector<int> loads_px;
  for (int layer = static_cast<int>(slims.size()) - 1; layer >= 0; --layer) {
    const std::vector<int> loads_above_px = std::exchange(loads_px, {});
    for (int i = 0; i < static_cast<int>(slims[layer].size()); ++i) {
      Slim& slim = slims[layer][i];
      const int load_px = slim.under_thick  ? INT_MAX
                          : slim.above >= 0 ? loads_above_px[slim.above]
                                            : 0;
      const Slim* above = slim.above >= 0 ? &slims[layer + 1][slim.above] : nullptr;
      if (above && above->below == i && above->neck_px > 0) {
        slim.neck_px = std::min(above->neck_px, slim.least_px);
      } else if (slim.least_px <= largest_neck_px && load_px >= kLoadOverNeck * slim.least_px) {
        slim.neck_px = slim.least_px;
      }
      // A load reaches through one joint, and no further: a lattice is not all neck.
      loads_px.push_back(above && above->below != i ? slim.area_px
                                                    : std::max(load_px, slim.area_px));
    }
  }
}

}  // namespace

void KeepNecks(const CureModel& model, const CureModel& weakest, std::span<const GreyImage> body,
               const std::function<GreyImage(int)>& plain_mask, MaskStack& stack,
               Execution& execution, double stage_fraction) {
  constexpr int kLayersAtOnce = 24;
  const int count = static_cast<int>(body.size());
  const auto largest_neck_px =
      static_cast<int>(std::min(1e8, NeckAtRiskMm2(model, weakest, stack.exposures_s.back()) * 1e6 /
                                         (model.panel.pitch_x_um * model.panel.pitch_y_um)));
  const int64_t largest_px = int64_t{kLoadOverNeck} * largest_neck_px;
  std::vector<std::vector<Slim>> slims(count);
  execution.ParallelFor((count + kLayersAtOnce - 1) / kLayersAtOnce, stage_fraction / 2,
                        [&](int part, int /*worker*/) {
                          const int first = part * kLayersAtOnce;
                          Regions regions(body[first]);
                          std::vector<Slim> own = SlimsOf(regions, largest_px);
                          for (int layer = first;
                               layer + 1 < count && layer < first + kLayersAtOnce; ++layer) {
                            const Unpacked next_body(body[layer + 1]);
                            Regions next_regions(*next_body);
                            std::vector<Slim> next = SlimsOf(next_regions, largest_px);
                            LinkSlims(regions, own, *next_body, next_regions, next);
                            slims[layer] = std::exchange(own, std::move(next));
                            regions = std::move(next_regions);
                          }
                          if (first + kLayersAtOnce >= count) slims.back() = std::move(own);
                        });
  FindNecks(slims, largest_neck_px);

  // A neck goes on through the dark layers of what it carries.
  std::vector<GreyImage> necks(count);
  std::vector<GreyImage> tips(count);
  execution.ParallelFor(count, 0, [&](int layer, int /*worker*/) {
    if (std::none_of(slims[layer].begin(), slims[layer].end(), std::mem_fn(&Slim::kept))) return;
    const Regions regions(body[layer]);
    std::vector<std::pair<Regions::Span, uint8_t>> with_rims;
    std::vector<std::pair<Regions::Span, uint8_t>> last;
    for (const Slim& slim : slims[layer]) {
      if (!slim.kept()) continue;
      for (const Regions::Span& span : regions.spans(slim.region)) {
        for (int y = std::max(0, span.y - 1); y <= span.y + 1; ++y)
          with_rims.push_back({{y, std::max(0, span.begin - 1), span.end + 1, 1}, 1});
        if (slim.above < 0 || !slims[layer + 1][slim.above].kept()) last.emplace_back(span, 1);
      }
    }
    necks[layer] = ImageOfSpans(std::move(with_rims));
    tips[layer] = ImageOfSpans(std::move(last));
  });
  const int dark_layers = model.LayersToFade(model.SaturatedDose(stack.exposures_s.back()), 1);
  execution.ParallelFor(count, stage_fraction / 2, [&](int layer, int /*worker*/) {
    GreyImage kept = std::move(necks[layer]);
    for (int below = std::max(0, layer - dark_layers); below < layer; ++below)
      Brighten(tips[below], kept);
    if (kept.empty()) return;
    Brighten(Combined(kept, plain_mask(layer),
                      [](uint8_t in, uint8_t grey) noexcept { return in ? grey : 0; }),
             stack.masks[layer]);
  });
}

}  // namespace vatplan
