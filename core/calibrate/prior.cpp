#include "core/calibrate/prior.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Cholesky>
#include <numbers>

#include "core/calibrate/step.h"
#include "core/plan/exposure.h"
#include "core/plan/scenarios.h"

namespace vatplan {
namespace {

// Standard deviations. A zeroed caliper is good to about one step of its display.
constexpr double kZeroErrorUm = 10;
// Makers state 0.2 to 2% for hobby resins, and along Z the layers take most of that up.
constexpr std::array kShrinkageErrorPercent = {1.3, 1.3, 0.5};

// How likely a figure is just outside its range, over just inside it.
constexpr double kOutsideOdds = 0.1;

// The figures of one printer in the ranges, as unknowns.
Unknowns UnknownsAt(const Settings& settings, const Standing& standing) {
  const Settings exact = ExactAt(settings, standing);
  return {std::log(exact.printer.irradiance_mw_cm2 / exact.resin.CriticalMjCm2()),
          std::log(exact.resin.dp_um), std::log(exact.printer.blur_um), exact.printer.gamma,
          exact.resin.retention};
}

std::array<Learned::ByFigure, 2> RangesOf(const Settings& settings) {
  std::array<Learned::ByFigure, 2> ranges;
  for (int end = 0; end < 2; ++end) {
    Standing standing;
    standing.fill(end);
    ranges[end] = FiguresIn(UnknownsAt(settings, standing));
    for (double& figure : ranges[end]) figure = SixDigits(figure);
    if (DoseIsGuessed(settings)) ranges[end][kLogDosePerS] = 0;
  }
  return ranges;
}

}  // namespace

double NormalDraw(SplitMix& random) noexcept {
  const double radius = std::sqrt(-2 * std::log(random.Share()));
  return radius * std::cos(2 * std::numbers::pi * random.Share());
}

double Prior::Width::Beyond(double value) const noexcept {
  return tail == 0 ? 0 : (value - std::clamp(value, low, high)) / tail;
}

Prior::Prior(const Settings& settings, bool afresh)
    : ranges_(HasPosterior(settings) ? settings.resin.learned.before : RangesOf(settings)),
      dose_is_guessed_(ranges_[1][kLogDosePerS] == 0),
      exposure_s_(NormalExposureS(settings)),
      layer_um_(settings.process.layer_um) {
  const Printer& printer = settings.printer;
  const Resin& resin = settings.resin;
  const auto [finer_um, coarser_um] = std::minmax(printer.pitch_um[0], printer.pitch_um[1]);
  const double scatter_um = std::max(resin.scatter_um, resin.halo_share > 0 ? resin.halo_um : 0);
  // A little within what CheckSettings allows.
  blur_limits_um_ = {
      std::max({0.11, 0.1 * finer_um, 0.21 * (1 - printer.fill) * coarser_um}),
      0.99 * std::sqrt(std::pow(CureModel::kMaxSigmaPx * finer_um, 2) - scatter_um * scatter_um)};
  const Unknowns typical = UnknownsAt(settings, {0.5, 0.5, 0.5, 0.5, 0.5});
  for (int figure = 0; figure < kFigures; ++figure) {
    Point2 ends = {ranges_[0][figure], ranges_[1][figure]};
    if (figure == kLogDosePerS && dose_is_guessed_)
      ends = {kWorkingDoses[0] / exposure_s_, kWorkingDoses[1] / exposure_s_};
    if (figure < kGamma)
      ends = {std::log(std::max(ends[0], 1e-9)), std::log(std::max(ends[1], 1e-9))};
    // Full memory is a likely answer, and not only the end of a range.
    if (figure == kRetention && ends[1] == 1 && ends[0] < 1) ends[1] += 0.15 * (1 - ends[0]);
    const bool varies = IsUncertain(settings, static_cast<Figure>(figure)) && ends[0] < ends[1];
    constexpr std::array kLeastTails = {0.05, 0.03, 0.05, 0.05, 0.02};
    widths_[figure] = varies ? Width{ends[0], ends[1],
                                     std::max(kLeastTails[figure], (figure < kGamma ? 0.25 : 0.08) *
                                                                       (ends[1] - ends[0]))}
                             : Width{typical[figure], typical[figure], 0};
  }
  widths_[kCaliperZeroUm].tail = kZeroErrorUm;
  for (int axis = 0; axis < 3; ++axis) {
    const double error = HasPosterior(settings) ? resin.learned.shrinkage_error_percent[axis] : 0;
    const double mean = afresh && error > 0 ? 0 : resin.shrinkage_percent[axis];
    widths_[kShrinkageX + axis] = {mean, mean,
                                   afresh || error == 0 ? kShrinkageErrorPercent[axis] : error};
  }
  if (!afresh && HasPosterior(settings)) FollowPosterior(settings);
}

void Prior::FollowPosterior(const Settings& settings) {
  const std::vector<Standing>& standings = settings.resin.learned.standings;
  // Only the figures matter here, and ExactAt copies all the settings.
  Settings light = settings;
  light.resin.learned.standings.resize(1);
  Eigen::MatrixXd printers(standings.size(), kFigures);
  for (Eigen::Index row = 0; row < printers.rows(); ++row) {
    const Unknowns own = UnknownsAt(light, standings[row]);
    for (int figure = 0; figure < kFigures; ++figure) printers(row, figure) = own[figure];
  }
  const Eigen::RowVectorXd mean = printers.colwise().mean();
  printers.rowwise() -= mean;
  Eigen::MatrixXd covariance =
      printers.transpose() * printers / static_cast<double>(printers.rows() - 1);
  // No two prints are quite alike, so nothing becomes certain.
  constexpr std::array kDrift = {0.01, 0.005, 0.01, 0.01, 0.01};
  for (int figure = 0; figure < kFigures; ++figure)
    covariance(figure, figure) += kDrift[figure] * kDrift[figure];
  const Eigen::MatrixXd factor = covariance.llt().matrixL();
  normal_ = true;
  for (int figure = 0; figure < kFigures; ++figure) {
    mean_[figure] = mean[figure];
    for (int other = 0; other <= figure; ++other) factor_[figure][other] = factor(figure, other);
  }
}

bool Prior::IsPossible(const Unknowns& unknowns) const noexcept {
  const auto within = [&](int unknown, double least, double most) noexcept {
    return IsFixed(unknown) || (unknowns[unknown] >= least && unknowns[unknown] <= most);
  };
  return within(kLogDpUm, 0.1, 9.8) && within(kGamma, 0.5, 4.9) &&
         within(kRetention, normal_ ? -1 : 0, 2) &&
         within(kLogBlurUm, std::log(blur_limits_um_[0]), std::log(blur_limits_um_[1]));
}

double Prior::LogTies(const Unknowns& unknowns) const noexcept {
  // Resin shrinks alike along X and Y, but a panel's pixels may be a little off their stated size.
  constexpr double kUnevenPercent = 0.3;
  const double uneven = unknowns[kShrinkageX] - widths_[kShrinkageX].low -
                        (unknowns[kShrinkageX + 1] - widths_[kShrinkageX + 1].low);
  const double even = -std::pow(uneven / kUnevenPercent, 2) / 2;
  if (!dose_is_guessed_ || normal_) return even;
  const double cured_layers =
      std::exp(unknowns[kLogDpUm]) * (unknowns[kLogDosePerS] + std::log(exposure_s_)) / layer_um_;
  const Width working = {std::log(kCuredLayers[0]), std::log(kCuredLayers[1]), 0.35};
  // Thick layers of a dark resin, or thin ones of a clear resin, fit no such rule.
  return even +
         std::max(-3.0, -std::pow(working.Beyond(std::log(std::max(cured_layers, 0.01))), 2) / 2);
}

Unknowns Prior::Draw(SplitMix& random) const noexcept {
  constexpr int kMostTries = 1000;
  Unknowns unknowns;
  for (int attempt = 0; attempt < kMostTries; ++attempt) {
    Unknowns normals;
    for (int unknown = 0; unknown < kUnknownCount; ++unknown) {
      const auto [low, high, tail] = widths_[unknown];
      const double even =
          random.Share() * (high - low + kOutsideOdds * std::sqrt(2 * std::numbers::pi) * tail);
      const double normal = normals[unknown] = NormalDraw(random);
      unknowns[unknown] =
          even < high - low ? low + even : (normal < 0 ? low : high) + tail * normal;
      if (!normal_ || unknown >= kFigures || IsFixed(unknown)) continue;
      unknowns[unknown] = mean_[unknown];
      for (int other = 0; other <= unknown; ++other)
        unknowns[unknown] += factor_[unknown][other] * normals[other];
    }
    if (IsPossible(unknowns) && std::log(random.Share()) < LogTies(unknowns)) break;
  }
  return unknowns;
}

double Prior::LogDensity(const Unknowns& unknowns) const noexcept {
  if (!IsPossible(unknowns)) return -HUGE_VAL;
  Unknowns errors = {};
  double log_density = LogTies(unknowns);
  for (int unknown = 0; unknown < kUnknownCount; ++unknown) {
    double& error = errors[unknown] = widths_[unknown].Beyond(unknowns[unknown]);
    if (normal_ && unknown < kFigures && !IsFixed(unknown)) {
      error = unknowns[unknown] - mean_[unknown];
      for (int other = 0; other < unknown; ++other)
        error -= factor_[unknown][other] * errors[other];
      error /= factor_[unknown][unknown];
    } else if (error != 0 && unknown < kFigures) {
      log_density += std::log(kOutsideOdds);
    }
    log_density -= error * error / 2;
  }
  return log_density;
}

bool Prior::IsSurprising(const Unknowns& unknowns, int unknown) const noexcept {
  return unknown != kRetention && std::abs(widths_[unknown].Beyond(unknowns[unknown])) > 1;
}

}  // namespace vatplan
