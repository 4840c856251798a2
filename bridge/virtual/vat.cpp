#include "bridge/virtual/vat.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/plan/pipeline.h"

namespace vatplan {
namespace {

constexpr int kLevelsInLayer = 3;

// The pixels that the plan lights, and a margin for blur and for light that goes astray.
Box LitArea(const Plan& plan, const ScanModel& optics) {
  Box area;
  for (const GreyImage& mask : plan.stack.masks) area = Union(area, mask.Bounds());
  for (const ScanPath& path : plan.scans) area = Union(area, optics.Reach(path));
  const double sigma_px = std::max(optics.cure.spot_x.WidestPx(), optics.cure.spot_y.WidestPx());
  return area.Grown(2 + static_cast<int>(4 * std::min(sigma_px, CureModel::kMaxSigmaPx)));
}

std::vector<Taps> SampleTaps(const Spot& spot, const SampleAxis& axis) {
  std::vector<Taps> all;
  for (int i = 0; i < axis.count; ++i) {
    const double pixel = std::floor(axis.Centre(i));
    all.push_back(spot.TapsAt(axis.Centre(i) - pixel, 1e-5));
    all.back().first += static_cast<int>(pixel);
  }
  return all;
}

// The beam's share for each sample within reach of a place, per micrometre. Returns the first.
int BeamShares(double at_px, double pitch_um, double sigma_um, const SampleAxis& axis,
               std::vector<float>& shares) {
  const double sigma = sigma_um / pitch_um / axis.step;
  const double at = (at_px - axis.Centre(0)) / axis.step;
  const auto limited = [&](double index) {
    return static_cast<int>(std::clamp(std::ceil(index), 0.0, 1.0 * axis.count));
  };
  const int first = limited(at - 4 * sigma);
  shares.resize(limited(at + 4 * sigma) - first);
  for (size_t i = 0; i < shares.size(); ++i) {
    const auto off = static_cast<float>((first + static_cast<double>(i) - at) / sigma);
    shares[i] =
        std::exp(-off * off / 2) / static_cast<float>(sigma_um * std::sqrt(2 * std::numbers::pi));
  }
  return first;
}

}  // namespace

void Vat::Fill(const Plan& plan, const HiddenOptics& projector) {
  // Light that has faded this far changes no verdict.
  constexpr double kFaded = 2e-4;
  constexpr double kMostSamplesKept = 24e6;
  constexpr double kMostSamplesInLevel = 300e3;
  const std::lock_guard lock(mutex_);
  const Settings settings = ExactAt(plan.settings, Strength::kTypical);
  projector_ = projector;
  const ScanModel& optics = optics_.emplace(ScanModelOf(settings));
  mask_dose_per_s_ = settings.printer.irradiance_mw_cm2 / settings.resin.CriticalMjCm2();
  beam_dose_um2_per_mj_ = 1e8 / settings.resin.CriticalMjCm2();
  layer_um_ = settings.process.layer_um;
  retention_ = settings.printer.continuous() ? 1 : settings.resin.retention;
  level_count_ = kLevelsInLayer * plan.layer_count();
  kept_levels_ = std::min(level_count_, kLevelsInLayer * (1 + optics.cure.LayersToFade(1, kFaded)));

  // Three samples to a pixel, or as many as a large part allows.
  const Box area = LitArea(plan, optics).Grown(projector.ideal() ? 0 : HiddenOptics::kMostShiftPx);
  const double most_samples = std::min(kMostSamplesInLevel, kMostSamplesKept / kept_levels_);
  const double step_px =
      std::max(1.0 / 3, std::sqrt(1.0 * area.width() * area.height() / most_samples));
  columns_ = {1.0 * area.x0, step_px, static_cast<int>(std::ceil(area.width() / step_px))};
  rows_ = {1.0 * area.y0, step_px, static_cast<int>(std::ceil(area.height() / step_px))};

  light_ = Image<float>(columns_.count, rows_.count);
  beam_in_light_ = false;
  dwells_.clear();
  unsettled_.clear();
  levels_.clear();
  first_level_ = 0;
  lit_at_um_ = 0;
  cured_below_ = 0;
  picture_below_ = VatPicture(Inverse(optics.print_from_plate), columns_, rows_,
                              LevelUm(level_count_), layer_um_ / kLevelsInLayer);
  light_by_layer_.assign(plan.layer_count(), 0);
  ++revision_;
}

void Vat::SetMask(const GreyImage& mask) {
  Settle();
  mask_ = mask;
}

void Vat::AddMaskLight(double seconds, double height_mm) {
  if (!optics_ || (mask_.empty() && optics_->cure.black_level == 0)) return;
  if (beam_in_light_) Settle();
  if (dwells_.empty() || dwells_.back().height_um != 1000 * height_mm)
    dwells_.push_back({1000 * height_mm, 0});
  dwells_.back().weight += seconds * mask_dose_per_s_;
  if (!mask_.empty()) Count(1000 * height_mm, seconds);
}

void Vat::AddBeam(const Point2& plate_mm, double energy_mj, double height_mm) {
  if (!optics_) return;
  if (!beam_in_light_ || dwells_.back().height_um != 1000 * height_mm) {
    Settle();
    std::fill(light_.pixels.begin(), light_.pixels.end(), 0.0f);
    dwells_ = {{1000 * height_mm, 1}};
    beam_in_light_ = true;
  }
  Count(1000 * height_mm, energy_mj);
  const Panel& panel = optics_->cure.panel;
  const Vec3 px = optics_->print_from_plate(Vec3{plate_mm[0], plate_mm[1], 0});
  for (const auto& [sigma_um, share] : {std::pair(optics_->sigma_um, 1 - optics_->halo_share),
                                        {optics_->halo_sigma_um, optics_->halo_share}}) {
    if (share == 0) continue;
    const int left = BeamShares(px[0], panel.pitch_x_um, sigma_um, columns_, shares_x_);
    const int top = BeamShares(px[1], panel.pitch_y_um, sigma_um, rows_, shares_y_);
    for (size_t y = 0; y < shares_y_.size() && !shares_x_.empty(); ++y) {
      const auto across =
          static_cast<float>(share * energy_mj * beam_dose_um2_per_mj_ * shares_y_[y]);
      float* row = &light_.at(left, top + static_cast<int>(y));
      for (size_t x = 0; x < shares_x_.size(); ++x) row[x] += across * shares_x_[x];
    }
  }
}

void Vat::Settle() {
  if (dwells_.empty() || !optics_) return;
  if (!beam_in_light_) Spread(mask_, optics_->cure);
  const CureModel& cure = optics_->cure;
  const std::lock_guard lock(mutex_);
  double highest_um = 0;
  for (const Dwell& dwell : dwells_) highest_um = std::max(highest_um, dwell.height_um);
  // Light at a new height follows a lift, which took dose from the liquid and none from the solid.
  const bool lifted = std::abs(highest_um - std::exchange(lit_at_um_, highest_um)) > layer_um_ / 2;
  const auto kept = static_cast<float>(lifted ? retention_ : 1);
  for (int level = first_level_ + static_cast<int>(levels_.size());
       level < level_count_ && LevelUm(level) <= highest_um; ++level) {
    levels_.emplace_back(columns_.count, rows_.count);
    if (static_cast<int>(levels_.size()) <= kept_levels_) continue;
    cured_below_ += CuredSamples(levels_.front());
    picture_below_.Add(levels_.front(), LevelUm(first_level_++));
    levels_.pop_front();
  }
  for (size_t i = 0; i < levels_.size(); ++i) {
    const int level = first_level_ + static_cast<int>(i);
    double weight = 0;
    for (const Dwell& dwell : dwells_) {
      const double depth_um = dwell.height_um - LevelUm(level);
      if (depth_um < 0) continue;
      weight += dwell.weight * std::exp(-depth_um / cure.dp_um);
    }
    std::transform(light_.pixels.begin(), light_.pixels.end(), levels_[i].pixels.begin(),
                   levels_[i].pixels.begin(),
                   [share = static_cast<float>(weight), kept](float light, float dose) {
                     return (dose < 1 ? kept * dose : dose) + share * light;
                   });
  }
  for (const auto& [layer, amount] : unsettled_) light_by_layer_[layer] += amount;
  unsettled_.clear();
  dwells_.clear();
  beam_in_light_ = false;
  ++revision_;
}

std::shared_ptr<const Vat::Reading> Vat::Read() {
  const std::lock_guard lock(mutex_);
  if (reading_->revision == revision_ || !optics_) return reading_;
  int64_t cured = cured_below_;
  VatPicture picture = picture_below_;
  for (size_t i = 0; i < levels_.size(); ++i) {
    cured += CuredSamples(levels_[i]);
    picture.Add(levels_[i], LevelUm(first_level_ + static_cast<int>(i)));
  }
  const Panel& panel = optics_->cure.panel;
  const double sample_um3 =
      columns_.step * panel.pitch_x_um * rows_.step * panel.pitch_y_um * layer_um_ / kLevelsInLayer;
  return reading_ = std::make_shared<Reading>(
             Reading{revision_, static_cast<double>(cured) * sample_um3 * 1e-9, light_by_layer_,
                     picture.Shaded()});
}

void Vat::Spread(const GreyImage& mask, const CureModel& cure) {
  if (!projector_.ideal()) {
    light_ = projector_.Light(mask, columns_, rows_);
    return;
  }
  const std::vector<Taps> taps_x = SampleTaps(cure.spot_x, columns_);
  const std::vector<Taps> taps_y = SampleTaps(cure.spot_y, rows_);
  const Box pixels = {taps_x.front().first, taps_y.front().first,
                      taps_x.back().first + taps_x.back().count(),
                      taps_y.back().first + taps_y.back().count()};
  Image<float> across(columns_.count, pixels.height());
  std::vector<float> row(pixels.width());
  for (int y = std::max(pixels.y0, mask.first_row()); y < std::min(pixels.y1, mask.end_row());
       ++y) {
    std::fill(row.begin(), row.end(), 0.0f);
    mask.ForEachSpan(y, pixels.x0, pixels.x1, [&](int begin, int end, uint8_t grey) {
      std::fill(row.begin() + (begin - pixels.x0), row.begin() + (end - pixels.x0),
                cure.response.Light(grey));
    });
    for (int x = 0; x < columns_.count; ++x) {
      const Taps& taps = taps_x[x];
      across.at(x, y - pixels.y0) = std::inner_product(
          taps.weights.begin(), taps.weights.end(), row.begin() + (taps.first - pixels.x0), 0.0f);
    }
  }
  const auto black = static_cast<float>(cure.black_level);
  std::fill(light_.pixels.begin(), light_.pixels.end(), black);
  for (int y = 0; y < rows_.count; ++y) {
    for (int tap = 0; tap < taps_y[y].count(); ++tap) {
      const float weight = (1 - black) * taps_y[y].weights[tap];
      const int from = taps_y[y].first + tap - pixels.y0;
      for (int x = 0; x < columns_.count; ++x) light_.at(x, y) += weight * across.at(x, from);
    }
  }
}

void Vat::Count(double height_um, double amount) {
  const double layer = std::ceil(height_um / layer_um_ - 1e-3) - 1;
  unsettled_[static_cast<int>(std::clamp(layer, 0.0, 1.0 * level_count_ / kLevelsInLayer - 1))] +=
      amount;
}

double Vat::LevelUm(int level) const { return (level + 0.5) * layer_um_ / kLevelsInLayer; }

int64_t Vat::CuredSamples(const Image<float>& dose) {
  return std::count_if(dose.pixels.begin(), dose.pixels.end(),
                       [](float value) { return value >= 1; });
}

}  // namespace vatplan
