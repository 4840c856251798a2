#include "core/dose/cure_model.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

Spot SpotOf(const Printer& printer, const Resin& resin, double pitch_um) {
  return {std::hypot(printer.blur_um, resin.scatter_um) / pitch_um, printer.fill,
          std::hypot(printer.blur_um, resin.halo_um) / pitch_um, resin.halo_share};
}

}  // namespace

CureModel::CureModel(const Printer& printer, const Resin& resin, double layer_height_um)
    : panel(PanelOf(printer)),
      spot_x(SpotOf(printer, resin, panel.pitch_x_um)),
      spot_y(SpotOf(printer, resin, panel.pitch_y_um)),
      response(printer.gamma, printer.grey_levels, printer.library.grey_curve),
      layer_um(layer_height_um),
      dp_um(resin.dp_um),
      dose_per_s(printer.irradiance_mw_cm2 / resin.CriticalMjCm2()),
      carry(std::exp(-layer_height_um / resin.dp_um)),
      continuous(printer.continuous()),
      black_level(printer.laser() ? 0 : printer.black_level),
      least_sigma_px(std::min(spot_x.sigma_px, spot_y.sigma_px)),
      scatter_um{resin.scatter_um, resin.halo_um},
      retention(continuous ? 1 : resin.retention),
      gamma(printer.library.grey_curve.empty() ? printer.gamma : 1) {
  if (continuous) dose_per_s *= (1 - carry) * dp_um / layer_um;
  if (!printer.library.varies() || printer.laser()) return;
  library = std::make_shared<PixelLibrary>(printer.library);
  least_gain = library->LeastGain();
  for (const Point2& point : library->SurveyPoints())
    most_gain = std::max(most_gain, GainAt(point));
  if (library->spots.empty()) return;
  spot_x.sigma_px = spot_y.sigma_px = 0;
  least_sigma_px = kMaxSigmaPx;
  for (const Point2& point : library->SurveyPoints()) {
    const LeaningSpot spot = SpotAt(point);
    if (spot.whole_x.sigma_px > spot_x.sigma_px) spot_x = spot.whole_x;
    if (spot.whole_y.sigma_px > spot_y.sigma_px) spot_y = spot.whole_y;
    least_sigma_px = std::min({least_sigma_px, spot.whole_x.sigma_px, spot.whole_y.sigma_px});
    lean_px = std::max(lean_px, spot.diagonal.Radius());
  }
}

LeaningSpot CureModel::SpotAt(const Point2& px) const {
  if (!library || library->spots.empty()) return {spot_x, spot_y};
  const SpotShape shape = library->SpotAt(
      {std::clamp<double>(px[0], 0, panel.width), std::clamp<double>(px[1], 0, panel.height)});
  // What was measured includes the pixel's own width.
  const auto along = [&](Spot spot, double variance, double pitch_um) {
    const double blur_px = std::sqrt(std::max(0.01, variance - spot.fill * spot.fill / 12));
    spot.sigma_px = std::min(kMaxSigmaPx, std::hypot(blur_px, scatter_um[0] / pitch_um));
    spot.halo_px = std::min(kMaxSigmaPx, std::hypot(blur_px, scatter_um[1] / pitch_um));
    return spot;
  };
  return {along(spot_x, shape.xx, panel.pitch_x_um), along(spot_y, shape.yy, panel.pitch_y_um),
          shape.xy};
}

CureModel CureModel::EvenWithin(const Box& box, bool dimmest) const {
  const Point2 middle = {(box.x0 + box.x1) / 2.0, (box.y0 + box.y1) / 2.0};
  double gain = GainAt(middle);
  for (int corner = 0; corner < 4 && dimmest; ++corner) {
    gain = std::min(gain, GainAt({1.0 * (corner % 2 == 0 ? box.x0 : box.x1),
                                  1.0 * (corner < 2 ? box.y0 : box.y1)}));
  }
  CureModel even = *this;
  even.spot_x = SpotAt(middle).whole_x;
  even.spot_y = SpotAt(middle).whole_y;
  even.dose_per_s *= gain;
  even.library = nullptr;
  even.least_gain = even.most_gain = 1;
  even.lean_px = 0;
  return even;
}

CureModel::Mix CureModel::MixAt(double depth) const {
  if (!continuous) return {1 / DoseToCure(depth), 0};
  const double own = std::expm1(-depth * layer_um / dp_um) / std::expm1(-layer_um / dp_um);
  return {own, 1 - own};
}

double CureModel::Background(std::span<const double> exposures_s, int layer) const {
  if (black_level == 0) return 0;
  std::vector<float> own;
  for (size_t later = layer; later < exposures_s.size(); ++later) {
    own.push_back(static_cast<float>(BlackDose(exposures_s[later])));
  }
  return law().Peak(own);
}

double CureModel::DoseToCure(double depth) const { return std::exp(depth * layer_um / dp_um); }

int CureModel::LayersToFade(double dose, double faded) const {
  if (carry <= 0 || dose <= faded) return 0;
  return static_cast<int>(std::ceil(std::log(faded / dose) / std::log(carry)));
}

int CureModel::CarryLayers(const MaskStack& stack) const {
  constexpr double kNegligibleDose = 1e-4;
  if (stack.exposures_s.empty()) return 0;
  const double longest_s = *std::max_element(stack.exposures_s.begin(), stack.exposures_s.end());
  return law().adds_up() ? LayersToFade(SaturatedDose(longest_s), kNegligibleDose)
                         : Exposures(longest_s) - 1;
}

int CureModel::Exposures(double exposure_s) const {
  constexpr double kFaintestShown = 0.02;
  constexpr double kTolerance = 1e-4;
  return law().Exposures(dose_per_s * exposure_s, kFaintestShown, kTolerance);
}

int CureModel::EndOfLight(const MaskStack& stack, int layer) const {
  return std::min(stack.layer_count(), layer + 1 + CarryLayers(stack));
}

}  // namespace vatplan
