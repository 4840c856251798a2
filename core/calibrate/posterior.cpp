#include "core/calibrate/posterior.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/exposure.h"
#include "core/plan/scenarios.h"

namespace vatplan {
namespace {

constexpr int kKeptPrinters = 90;
// A range leaves out this share of the posterior at each end.
constexpr double kRangeTail = 0.01;
// A shrinkage counts as measured once its standard deviation is under this.
constexpr double kMeasuredShrinkagePercent = 0.2;

class Spread {
 public:
  template <typename ValueOf>
  Spread(std::span<const Unknowns> samples, const ValueOf& value_of) {
    for (const Unknowns& sample : samples) values_.push_back(value_of(sample));
    std::sort(values_.begin(), values_.end());
  }

  double At(double share) const {
    return values_[std::lround(share * static_cast<double>(values_.size() - 1))];
  }
  Point2 Interval() const { return {At(0.025), At(0.975)}; }

 private:
  std::vector<double> values_;
};

// How far a printer's light goes, in micrometres: down from a ceiling, down in one exposure, which
// is what bonds a thin feature, and out from a grey edge.
double ReachUm(const Unknowns& unknowns, const Settings& settings) {
  constexpr double kEdgeGrey = 0.65;
  const auto [dose_per_s, dp_um, blur_um, gamma, retention] = FiguresIn(unknowns);
  const LayerLaw law = {std::exp(-settings.process.layer_um / dp_um), retention};
  const double own = std::log(dose_per_s * NormalExposureS(settings));
  const double excess = own + std::log(law.SteadyPeak());
  return dp_um * (excess + own) + 4 * blur_um * (excess + gamma * std::log(kEdgeGrey));
}

void SetRange(const Spread& spread, double& figure, FigureRange& range) {
  // What is known well is still not exact, and must be able to learn more.
  const double typical = figure = SixDigits(spread.At(0.5));
  range = {SixDigits(std::min(spread.At(kRangeTail), 0.99 * typical)), typical,
           SixDigits(spread.At(1 - kRangeTail))};
  if (range.low == range.high) range.high += 0.01;
}

void KeepFigures(const Prior& prior, std::span<const Unknowns> samples, Calibration& result) {
  Printer& printer = result.settings.printer;
  Resin& resin = result.settings.resin;
  const double exposure_s = NormalExposureS(result.settings);
  struct Row {
    const char* key;
    const char* label;
    const char* unit;
    double& figure;
    FigureRange& range;
  };
  const std::array<Row, kFigureKeys.size()> rows = {
      {{"dose", "Dose", "× Ec", resin.ec_mj_cm2, resin.ec_range},
       {"dp_um", "Dp", "µm", resin.dp_um, resin.dp_range},
       {"blur_um", "Blur", "µm", printer.blur_um, printer.blur_range},
       {"gamma", "Gamma", "", printer.gamma, printer.gamma_range},
       {"retention", "Retention", "", resin.retention, resin.retention_range}}};
  std::vector<Unknowns> before(samples.size());
  SplitMix random(1);
  for (Unknowns& drawn : before) drawn = prior.Draw(random);
  std::vector<std::string> fixed;
  for (int figure = 0; figure < static_cast<int>(rows.size()); ++figure) {
    const Row& row = rows[figure];
    if (prior.IsFixed(figure)) {
      fixed.emplace_back(row.label);
      continue;
    }
    const auto shown = [&](const Unknowns& one) {
      return FiguresIn(one)[figure] * (figure == kLogDosePerS ? exposure_s : 1);
    };
    const auto stored = [&](const Unknowns& one) {
      const double value = FiguresIn(one)[figure];
      return figure == kLogDosePerS ? printer.irradiance_mw_cm2 / value / resin.critical_multiple
                                    : value;
    };
    const Spread after(samples, shown);
    result.findings.push_back({row.key, row.label, after.At(0.5), row.unit, after.Interval(),
                               Spread(before, shown).Interval()});
    SetRange({samples, stored}, row.figure, row.range);
    const auto surprises = std::count_if(samples.begin(), samples.end(), [&](const Unknowns& one) {
      return prior.IsSurprising(one, figure);
    });
    if (2 * static_cast<size_t>(surprises) > samples.size()) {
      result.notes.push_back(
          fmt::format("{}: the readings put it well outside the range that the profiles had. Check "
                      "that the print had the exposure and the layers of its job.",
                      row.label));
    }
  }
  if (!fixed.empty()) {
    result.notes.push_back(fmt::format(
        "These were exact or measured already, and stay as they are: {}.", Join(fixed, ", ")));
  }
}

void KeepShrinkage(std::span<const Unknowns> samples, Calibration& result) {
  Resin& resin = result.settings.resin;
  for (int axis = 0; axis < 3; ++axis) {
    const Spread spread(samples, [&](const Unknowns& one) { return one[kShrinkageX + axis]; });
    // From the quartiles, which the small chance of a slip does not reach.
    const double error = (spread.At(0.75) - spread.At(0.25)) / 1.349;
    if (error > kMeasuredShrinkagePercent) continue;
    const double percent = std::round(1000 * spread.At(0.5)) / 1000;
    // What the calipers cannot tell from none is not worth changing a part's size for.
    resin.shrinkage_percent[axis] = std::abs(percent) < 2.5 * error ? 0 : percent;
    resin.learned.shrinkage_error_percent[axis] = SixDigits(error);
    result.findings.push_back({fmt::format("shrinkage_{}_percent", "xyz"[axis]),
                               fmt::format("Shrinkage in {}", "XYZ"[axis]),
                               resin.shrinkage_percent[axis], "%", spread.Interval()});
  }
}

}  // namespace

void KeepPosterior(const Prior& prior, std::span<const Unknowns> samples, Calibration& result) {
  Settings& settings = result.settings;
  Learned& learned = settings.resin.learned;
  if (!HasPosterior(settings)) {
    learned = {settings.printer.name, NormalExposureS(settings), settings.process.layer_um};
    learned.before = prior.ranges();
  }
  // From weak to strong, so that thinning them out keeps an even spread.
  std::vector<std::pair<double, Unknowns>> by_reach;
  by_reach.reserve(samples.size());
  for (const Unknowns& one : samples) by_reach.emplace_back(ReachUm(one, settings), one);
  std::sort(by_reach.begin(), by_reach.end());
  KeepFigures(prior, samples, result);
  KeepShrinkage(samples, result);
  NoteTimedEc(settings);
  learned.standings.clear();
  for (size_t i = 0; i < kKeptPrinters; ++i) {
    const Unknowns& one = by_reach[(2 * i + 1) * by_reach.size() / (2 * kKeptPrinters)].second;
    for (double& place : learned.standings.emplace_back(StandingOf(settings, FiguresIn(one))))
      place = std::round(1000 * place) / 1000;
  }
}

}  // namespace vatplan
