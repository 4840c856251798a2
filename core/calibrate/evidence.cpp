#include "core/calibrate/evidence.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/posterior.h"
#include "core/calibrate/sampler.h"
#include "core/plan/profiles.h"
#include "core/plan/scenarios.h"

namespace vatplan {
namespace {

constexpr double kSlipChance = 0.03;

// The likelihood of a reading that is sound, and of one that is a slip.
Point2 Likelihoods(const Evidence& reading, const Expectation& expected) noexcept {
  const double sound =
      reading.kind == Evidence::kYesOrNo
          ? std::lerp(1 - expected.value, expected.value, reading.value)
          : std::exp(-std::pow((reading.value - expected.value) / expected.error, 2) / 2) /
                (expected.error * std::sqrt(2 * std::numbers::pi));
  return {(1 - kSlipChance) * sound, kSlipChance / reading.slip_range};
}

std::string ReadingText(Evidence::Kind kind, double value) {
  if (kind == Evidence::kYesOrNo) return value > 0.5 ? "yes" : "no";
  return kind == Evidence::kCount ? fmt::format("{:.0f}", value)
                                  : fmt::format("{:.2f} mm", value / 1000);
}

Calibration::Check CheckOf(const Evidence& reading, std::span<const Unknowns> samples) {
  constexpr size_t kMostLookedAt = 400;
  Calibration::Check check = {reading.name, ReadingText(reading.kind, reading.value)};
  std::vector<double> values;
  const size_t stride = (samples.size() + kMostLookedAt - 1) / kMostLookedAt;
  for (size_t i = 0; i < samples.size(); i += stride) {
    const Expectation expected = reading.expect(samples[i]);
    const auto [sound, slip] = Likelihoods(reading, expected);
    check.slip_chance += slip / (sound + slip);
    values.push_back(expected.value);
  }
  check.slip_chance /= static_cast<double>(values.size());
  std::sort(values.begin(), values.end());
  const std::string low = ReadingText(reading.kind, values[values.size() / 10]);
  const std::string high = ReadingText(reading.kind, values[values.size() * 9 / 10]);
  check.predicted = low == high                          ? low
                    : reading.kind == Evidence::kYesOrNo ? "either"
                                                         : low + " to " + high;
  const double scale = reading.kind == Evidence::kLengthUm ? 1e-3 : 1;
  check.value = scale * reading.value;
  check.predicted_value = scale * values[values.size() / 2];
  return check;
}

void NoteSlips(Calibration& result) {
  std::vector<std::string> slips;
  std::vector<std::string> doubted;
  for (const Calibration::Check& check : result.checks) {
    if (check.slip_chance > Calibration::Check::kLeftOut) {
      slips.push_back(check.name);
      result.notes.push_back(fmt::format(
          "{} says {}, but the rest points to {}. It was left out, so look at it again.",
          check.name, check.reading, check.predicted));
    } else if (check.slip_chance > Calibration::Check::kDoubted) {
      doubted.push_back(check.name);
    }
  }
  if (2 * slips.size() > result.checks.size()) {
    Fail(
        "no printer would give {} together with what is known. Check {}, the units, and that the "
        "exposure and the layers were those of the job.",
        slips.size() == 1 ? "this reading" : "these readings", Join(slips, ", "));
  }
  if (doubted.size() > 1) {
    result.notes.push_back(
        fmt::format("{} contradict each other or the model, and the ranges allow for any of them "
                    "being wrong. Measure them again.",
                    Join(doubted, ", ")));
  } else if (!doubted.empty()) {
    result.notes.push_back(fmt::format(
        "{0} fits the rest badly, and the ranges allow for it being wrong. Measure {0} again.",
        doubted[0]));
  }
}

}  // namespace

double LogLikelihood(std::span<const Evidence> evidence, const Unknowns& unknowns) noexcept {
  double sum = 0;
  for (const Evidence& reading : evidence) {
    const auto [sound, slip] = Likelihoods(reading, reading.expect(unknowns));
    sum += std::log(sound + slip);
  }
  return sum;
}

Settings WithRoomToLearn(Settings settings, std::vector<std::string>& notes) {
  if (!IsExact(settings)) return settings;
  Settings unknown = settings;
  AssumeUnknownLight(unknown);
  const auto widen = [](double figure, const FigureRange& usual, FigureRange& range) {
    range = {std::min(figure, usual.low), figure, std::max(figure, usual.high)};
  };
  Printer& printer = settings.printer;
  Resin& resin = settings.resin;
  widen(printer.blur_um, unknown.printer.blur_range, printer.blur_range);
  widen(printer.gamma, unknown.printer.gamma_range, printer.gamma_range);
  widen(resin.ec_mj_cm2, unknown.resin.ec_range, resin.ec_range);
  widen(resin.dp_um, unknown.resin.dp_range, resin.dp_range);
  widen(resin.retention, unknown.resin.retention_range, resin.retention_range);
  resin.learned = {};
  notes.emplace_back(
      "Every figure was exact, which leaves nothing to learn. The fit started from the ranges of "
      "an unknown printer and resin.");
  return settings;
}

Calibration FitEvidence(const Settings& settings, const Prior& prior,
                        std::span<const Evidence> evidence, int particles, Execution& execution) {
  const std::vector<Unknowns> samples = SamplePosterior(
      prior, [&](const Unknowns& unknowns) { return LogLikelihood(evidence, unknowns); }, particles,
      execution);
  Calibration result = {settings};
  for (const Evidence& reading : evidence) result.checks.push_back(CheckOf(reading, samples));
  NoteSlips(result);
  KeepPosterior(prior, samples, result);
  return result;
}

}  // namespace vatplan
