// What each of the gauge's probes reads, in closed form. A fit asks for that some 100,000 times.

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/calibrate/gauge.h"

namespace vatplan {
namespace {

// What real prints have and the model lacks, as standard deviations: an uneven panel, a halo, and
// resin that does not quite add light up. In the logarithm of the dose, and for a depth, as a
// share.
constexpr double kDoseError = 0.05;
constexpr double kDepthError = 0.03;
// One count in five is off by one.
constexpr double kMiscountVariance = 0.2;

// The most that a layer holds under this many equal exposures of 1, its own included.
double PeakOf(const LayerLaw& law, int exposures) noexcept {
  double held = 1;
  double arriving = law.passed;
  for (int n = 1; n < exposures && law.Held(held, arriving) > held; ++n, arriving *= law.passed)
    held = law.Held(held, arriving);
  return held;
}

// The light that reaches `distance_px` beyond the edge of a wide white field.
double EdgeLight(const Spot& spot, double distance_px) noexcept {
  double light = 0;
  for (int pixel = 0; pixel + distance_px < 4.5 * spot.WidestPx() + 1; ++pixel)
    light += spot.Share(distance_px + pixel + 0.5);
  return light;
}

class ProbeModel {
 public:
  ProbeModel(const Gauge& gauge, const GaugeProbe& probe, const Settings& settings)
      : probe_(probe),
        printer_(settings.printer),
        exposure_s_(gauge.setup.exposure_s),
        nominal_um_(1000 * gauge.Nominal(probe)),
        panel_(settings.printer, settings.resin, gauge.setup.layer_um),
        known_(panel_.EvenWithin(panel_.PanelBox(), false)) {
    for (const GaugeLine& line : probe.lines) {
      const Vec3 px = PrintFromPlate(printer_)(line.from_mm);
      gains_.push_back(panel_.GainAt({px[0], px[1]}));
    }
  }

  Expectation operator()(const Unknowns& unknowns) const noexcept {
    const TrialPrinter trial(known_, printer_, unknowns);
    if (probe_.counted()) return Count(trial);
    Vec3 direction = {};
    direction[probe_.axis] = 1;
    const auto [growth_um, error_um] =
        probe_.kind == GaugeProbe::kRoof ? RoofGrowth(trial) : WallGrowth(trial);
    return {CaliperUm(unknowns, nominal_um_ + growth_um, direction),
            std::hypot(kCaliperErrorUm, error_um)};
  }

 private:
  double White(const TrialPrinter& trial, size_t place) const noexcept {
    return trial.dose_per_s * exposure_s_ * gains_[place];
  }
  int LayersOf(size_t place) const noexcept {
    return probe_.places[place].box.high[2] - probe_.places[place].box.low[2];
  }
  int LayersIn(double um) const noexcept {
    return static_cast<int>(std::lround(um / known_.layer_um));
  }
  // Along a plate's axis.
  const Spot& SpotOf(const TrialPrinter& trial, int axis) const noexcept {
    return trial.spots[printer_.portrait() ? 1 - axis : axis];
  }

  // How far below a ceiling of so many white layers the resin cures.
  Expectation Hang(const TrialPrinter& trial, size_t place, int layers) const noexcept {
    const double depth_um = trial.dp_um * std::log(White(trial, place) * PeakOf(trial.law, layers));
    return {depth_um - known_.layer_um,
            std::hypot(kDepthError * depth_um, kDoseError * trial.dp_um)};
  }

  Expectation RoofGrowth(const TrialPrinter& trial) const noexcept {
    return Hang(trial, 0, LayersOf(0));
  }

  Expectation WallGrowth(const TrialPrinter& trial) const noexcept {
    const Spot& spot = SpotOf(trial, probe_.axis);
    const double needed = 1 / (White(trial, 0) * PeakOf(trial.law, LayersIn(1500)));
    Point2 ends = {-2 * spot.WidestPx() - 0.5, 4 * spot.WidestPx() + 0.5};
    for (int halving = 0; halving < 8; ++halving) {
      const double middle = (ends[0] + ends[1]) / 2;
      ends[EdgeLight(spot, middle) > needed ? 0 : 1] = middle;
    }
    const double growth_um = (ends[0] + ends[1]) * printer_.pitch_um[probe_.axis];
    return {growth_um, 0.08 * growth_um};
  }

  // The share of its light that the middle of a line gets from all the lines.
  static double LineShare(const Spot& spot, int lit) noexcept {
    double share = 0;
    const int reach = static_cast<int>(4 * spot.WidestPx()) + 1;
    for (int away = 0; away <= reach; ++away) {
      if ((away + lit / 2) % (lit + 3) < lit) share += (away == 0 ? 1 : 2) * spot.Share(away);
    }
    return share;
  }

  Expectation Count(const TrialPrinter& trial) const noexcept {
    const bool slots = probe_.kind == GaugeProbe::kSlots;
    const double peak = PeakOf(trial.law, LayersOf(0));
    const Spot& across = SpotOf(trial, 1);
    const double thin_share =
        probe_.places[0].pattern.kind == GaugePattern::kLines ? LineShare(across, 1) : 0;
    double count = 0;
    double variance = kMiscountVariance;
    for (size_t place = 0; place < probe_.places.size(); ++place) {
      double margin = 0;  // in standard deviations
      if (slots) {
        const Expectation hang = Hang(trial, place, LayersIn(1000));
        margin = (hang.value - LayersOf(place) * known_.layer_um) / hang.error;
      } else {
        const auto& [kind, greys, lit] = probe_.places[place].pattern;
        const double share = kind == GaugePattern::kChecker ? 0.5
                             : lit == 1                     ? thin_share
                                                            : LineShare(across, lit);
        const double first = trial.Light(greys[0]);
        const double light =
            greys[0] == greys[1] ? first : std::lerp(trial.Light(greys[1]), first, share);
        margin = std::log(White(trial, place) * peak * light + 1e-9) / kDoseError;
      }
      // The logistic curve that is nearest to the normal distribution's.
      const double chance = 1 / (1 + std::exp(std::min(50.0, -1.7 * margin)));
      count += chance;
      variance += chance * (1 - chance);
      // The places run from likely to unlikely.
      if (chance < 1e-3) break;
    }
    return {count, std::sqrt(variance)};
  }

  const GaugeProbe& probe_;
  const Printer& printer_;
  double exposure_s_;
  double nominal_um_;
  CureModel panel_;
  CureModel known_;
  std::vector<double> gains_;
};

}  // namespace

Evidence GaugeEvidence(const Gauge& gauge, const GaugeProbe& probe, const Settings& settings,
                       double reading) {
  constexpr double kSlipRangeUm = 2000;
  return {probe.name, probe.counted() ? Evidence::kCount : Evidence::kLengthUm,
          probe.counted() ? reading : 1000 * reading,
          probe.counted() ? gauge.Nominal(probe) + 1 : kSlipRangeUm,
          [model = std::make_shared<ProbeModel>(gauge, probe, settings)](
              const Unknowns& unknowns) noexcept { return (*model)(unknowns); }};
}

}  // namespace vatplan
