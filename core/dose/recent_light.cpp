#include "core/dose/recent_light.h"

#include <algorithm>
#include <cmath>

#include "core/dose/recent_light_kernel.h"
#include "core/dose/score_kernel.h"

namespace vatplan {
namespace {

// Of a dose, beyond the exposures that count.
constexpr double kRecentTolerance = 1e-3;

// The light of the pixels within `reach` of a sample's own.
double TapsWithin(const Taps& taps, int reach) {
  double sum = 0;
  for (int i = 0; i < taps.count(); ++i) {
    if (std::abs(taps.first + i) <= reach) sum += taps.weights[i];
  }
  return sum;
}

}  // namespace

void LightPatch::Read(GreySpans given) noexcept {
  spans = given;
  lit = white = {};
  const std::array planes = {&lit, &white};
  for (const Span span : spans)
    AddBitRange(span.begin, span.end, (*planes[span.value == 255])[span.y]);
  lit = lit | white;
}

void BlockMasks::SumLight(const CureModel& model, int layer, int block,
                          Plane& total) const noexcept {
  total.Fill(static_cast<float>(model.Background(stack_.exposures_s, layer)));
  const int end = model.EndOfLight(stack_, layer);
  double weight = 1;
  for (int later = layer; later < end; ++later, weight *= model.carry) {
    AddSpans(Spans(later, block), model.response,
             static_cast<float>(weight * model.WhiteDose(stack_.exposures_s[later])), total);
  }
}

void RecentLight::Start(const Box& frame, int layers) {
  frame_ = frame;
  capacity_ = layers;
  count_ = 0;
  if (static_cast<int>(patches_.size()) < layers) patches_.resize(layers);
}

const LightPatch& RecentLight::Add(GreySpans spans, double exposure_s) noexcept {
  LightPatch& patch = patches_[count_++ % capacity_];
  patch.exposure_s = exposure_s;
  patch.Read(spans);
  return patch;
}

const LightPatch& RecentLight::Add(const ScanModel& model, const ScanStack& scans, int layer) {
  LightPatch& patch = patches_[count_++ % capacity_];
  patch.scanned = {kBlockPx, kBlockPx};
  if (layer < static_cast<int>(scans.size())) {
    model.AddDose(scans[layer], 1, {1.0 * frame_.x0, 1, kBlockPx}, {1.0 * frame_.y0, 1, kBlockPx},
                  patch.scanned);
  }
  // As a share of the brightest place, like a mask. Another resin then scales it alike.
  const float most =
      std::max(1e-6f, *std::max_element(patch.scanned.pixels.begin(), patch.scanned.pixels.end()));
  patch.exposure_s = most / model.cure.dose_per_s;
  for (int y = 0; y < kBlockPx; ++y) {
    patch.lit[y] = 0;
    for (int x = 0; x < kBlockPx; ++x) patch.scanned.at(x, y) *= 1 / most;
    for (int x = 0; x < kBlockPx; x += kSegmentPx) {
      const float* first = &patch.scanned.at(x, y);
      if (*std::max_element(first, first + kSegmentPx) > 0)
        patch.lit[y] |= BitRange(x, x + kSegmentPx);
    }
  }
  return patch;
}

int NumberPages(const BitPlane& white, std::span<const Strip> strips, PageTable& page_of) noexcept {
  for (int y = 0; y < kBlockPx; ++y) {
    for (int column = 0; column < kBlockColumns; ++column) {
      page_of[y][column] = SegmentBits(white[y], column) != 0;
    }
  }
  uint16_t page = BlurredLight::kWhitePage + 1;
  for (const Strip& strip : strips) {
    for (int row = 0; row < strip.rows; ++row)
      page_of[strip.first_row + row][strip.column] = page++;
  }
  return page;
}

RecentDoses::RecentDoses(const CureModel& model, const RecentLight& recent, int samples_across)
    : model_(model),
      recent_(recent),
      samples_across_(samples_across),
      spot_(model.spot_x, model.spot_y) {
  MakeTaps(spot_);
}

void RecentDoses::MakeTaps(const LeaningSpot& spot) {
  // A verdict on a pixel's centre needs less than the score does.
  const double least_weight = samples_across_ == 1 ? 1e-3 : 1e-5;
  taps_x_.clear();
  taps_y_.clear();
  radius_ = {0, 0};
  for (int i = 0; i < samples_across_; ++i) {
    taps_x_.push_back(spot.x.TapsAt((i + 0.5) / samples_across_, least_weight));
    taps_y_.push_back(spot.y.TapsAt((i + 0.5) / samples_across_, least_weight));
    radius_ = {std::max(radius_[0], taps_x_[i].Radius()),
               std::max(radius_[1], taps_y_[i].Radius())};
  }
  light_within_.assign(std::max(radius_[0], radius_[1]) + 1, HUGE_VAL);
  for (int reach = 0; reach < static_cast<int>(light_within_.size()); ++reach) {
    for (const Taps& across : taps_x_) {
      for (const Taps& down : taps_y_) {
        light_within_[reach] =
            std::min(light_within_[reach], TapsWithin(across, reach) * TapsWithin(down, reach));
      }
    }
  }
}

void RecentDoses::Start() {
  blurred_.resize(std::max<size_t>(blurred_.size(), recent_.capacity()));
  for (BlurredLight& light : blurred_) light.number = 0;
  if (!model_.library) return;
  MakeTaps(spot_ = model_.SpotAt(MiddleOf(recent_.frame())));
  FillGains(model_, recent_.frame(), gains_);
}

int RecentDoses::Exposures(const CureModel& model, const LayerLaw& law, double exposure_s,
                           double faint) {
  return law.Exposures(model.dose_per_s * exposure_s * model.most_gain, faint, kRecentTolerance);
}

void RecentDoses::Follow(const LayerLaw& law, double faint) {
  const int known = std::min(recent_.count(), recent_.capacity());
  double longest_s = 0;
  for (int n = 0; n < known; ++n) longest_s = std::max(longest_s, recent_.Later(n).exposure_s);
  retention_ = static_cast<float>(law.retention);
  terms_.clear();
  double passed = 1;
  for (int n = 0, end = std::min(known, Exposures(model_, law, longest_s, faint)); n < end;
       ++n, passed *= law.passed) {
    const double exposure_s = recent_.Later(n).exposure_s;
    terms_.push_back({&Blurred(n), static_cast<float>(passed * model_.BlackDose(exposure_s)),
                      static_cast<float>(passed * model_.WhiteDose(exposure_s))});
  }
}

const BlurredLight& RecentDoses::Blurred(int n) {
  const int number = recent_.count() - n;
  BlurredLight& light = blurred_[number % recent_.capacity()];
  if (std::exchange(light.number, number) == number) return light;

  const LightPatch& patch = recent_.Later(n);
  const bool scanned = !patch.scanned.pixels.empty();
  const int lean_px = spot_.diagonal.Radius();
  const int reach_x = scanned ? 0 : radius_[0] + lean_px;
  const int reach_y = scanned ? 0 : radius_[1] + lean_px;
  light.near_lit = Dilated(patch.lit, reach_x, reach_y);
  FindStrips(light.near_lit & Dilated(~patch.white, reach_x, reach_y), strips_);
  const int page_floats = samples_across_ * samples_across_ * kSegmentPx;
  light.pages.GrowTo(NumberPages(patch.white, strips_, light.page_of) * page_floats);
  for (int i = 0; i < samples_across_ * samples_across_; ++i) {
    std::fill_n(&light.pages[BlurredLight::kWhitePage * page_floats + i * kSegmentPx], kSegmentPx,
                static_cast<float>(taps_x_[i % samples_across_].Sum() *
                                   taps_y_[i / samples_across_].Sum()));
  }
  if (strips_.empty()) return light;

  float* pages = &light.pages[(BlurredLight::kWhitePage + 1) * page_floats];
  if (scanned) {
    for (const Strip& strip : strips_) {
      for (int row = 0; row < strip.rows; ++row) {
        pages = std::copy_n(&patch.scanned.at(strip.x(), strip.first_row + row), kSegmentPx, pages);
      }
    }
    return light;
  }
  PaintSpans(patch.spans, model_.response, light_);
  if (spot_.leans()) LeanPlane(spot_, light_, nullptr, leant_);
  BlurStrips(spot_.leans() ? leant_ : light_, taps_x_, taps_y_, radius_[1], strips_, pages);
  return light;
}

BitPlane RecentDoses::SurelyGiven(double dose) const noexcept {
  const LightPatch& patch = recent_.Later(0);
  const double share = dose / (model_.WhiteDose(patch.exposure_s) * model_.least_gain);
  const auto enough = std::lower_bound(light_within_.begin(), light_within_.end(), share);
  if (enough == light_within_.end()) return {};
  const int reach = static_cast<int>(enough - light_within_.begin()) + spot_.diagonal.Radius();
  return ~Dilated(~patch.white, reach, reach);
}

BitPlane RecentDoses::PerhapsGiven(double dose) const noexcept {
  // Light that starts further up than this has faded, even where it all adds up.
  BitPlane perhaps = {};
  double most = 0;
  for (const LightTerm& term : terms_) most += term.black;
  for (size_t left = terms_.size(); left > 0; --left) {
    const LightTerm* term = &terms_[left - 1];
    most += term->white;
    // A sample on a pixel that does not fill its place gets more than the mean.
    constexpr double kBrightestSample = 2;
    if (most * model_.most_gain * (model_.spot_x.fill < 1 ? kBrightestSample : 1) >= dose) {
      perhaps = perhaps | term->light->near_lit;
    }
  }
  return perhaps;
}

BitPlane RecentDoses::Given(double dose, const BitPlane& asked) {
  FindStrips(asked, strips_);
  BitPlane given = {};
  FindGiven(terms_, retention_, model_.library ? &gains_ : nullptr, static_cast<float>(dose),
            strips_, given);
  return given & asked;
}

void RecentDoses::Totals(const Strip& strip, float* totals,
                         ptrdiff_t sample_stride) const noexcept {
  SampleTotals(terms_, retention_, model_.library ? &gains_ : nullptr, strip, totals,
               sample_stride);
}

}  // namespace vatplan
