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
      response(printer.gamma, printer.grey_levels),
      layer_um(layer_height_um),
      dp_um(resin.dp_um),
      dose_per_s(printer.irradiance_mw_cm2 / resin.CriticalMjCm2()),
      carry(std::exp(-layer_height_um / resin.dp_um)),
      continuous(printer.continuous()),
      black_level(printer.laser() ? 0 : printer.black_level) {
  if (continuous) {
    dose_per_s *= (1 - carry) * dp_um / layer_um;
  } else {
    carry *= resin.retention;
  }
}

CureModel::Mix CureModel::MixAt(double depth) const {
  if (!continuous) return {1 / DoseToCure(depth), 0};
  const double own = std::expm1(-depth * layer_um / dp_um) / std::expm1(-layer_um / dp_um);
  return {own, 1 - own};
}

double CureModel::Background(std::span<const double> exposures_s, int layer) const {
  double total = 0;
  for (int later = static_cast<int>(exposures_s.size()) - 1; black_level > 0 && later >= layer;
       --later) {
    total = BlackDose(exposures_s[later]) + carry * total;
  }
  return total;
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
  return LayersToFade(SaturatedDose(longest_s), kNegligibleDose);
}

int CureModel::EndOfLight(const MaskStack& stack, int layer) const {
  return std::min(stack.layer_count(), layer + 1 + CarryLayers(stack));
}

}  // namespace vatplan
