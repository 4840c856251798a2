// What each of the gauge's readings tells. Simulated printers are drawn from the generic ranges and
// read with noise, and then fitted with all readings and with each one left out.

#include <fmt/core.h>

#include <cmath>
#include <eigen3/Eigen/LU>

#include "core/calibrate/gauge.h"
#include "core/calibrate/sampler.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr int kPrinters = 30;
// The five figures, and the shrinkage in X and Y.
constexpr std::array<int, 7> kWanted = {kLogDosePerS, kLogDpUm,    kLogBlurUm,     kGamma,
                                        kRetention,   kShrinkageX, kShrinkageX + 1};

struct Tally {
  void Add(const std::vector<Unknowns>& samples, const Unknowns& truth) {
    Eigen::MatrixXd values(samples.size(), kWanted.size());
    for (Eigen::Index row = 0; row < values.rows(); ++row) {
      for (int i = 0; i < values.cols(); ++i) values(row, i) = samples[row][kWanted[i]];
    }
    const Eigen::RowVectorXd mean = values.colwise().mean();
    values.rowwise() -= mean;
    const Eigen::MatrixXd covariance = values.transpose() * values / values.rows();
    bits_left += std::log2(covariance.determinant()) / 2 / kPrinters;
    for (int i = 0; i < values.cols(); ++i)
      squares[i] += std::pow(mean[i] - truth[kWanted[i]], 2) / kPrinters;
  }

  double bits_left = 0;
  std::array<double, kWanted.size()> squares = {};
};

void WeighReadings() {
  Settings settings = StartingSettings();
  settings.process.exposure_s = 2.5;
  const Gauge gauge(GaugeSetupOf(settings));
  const Prior prior(settings, true);
  std::vector<std::pair<std::string, std::string>> cases = {
      {"all", ""}, {"none", "ABCDEFGHJKL"}, {"counts only", "ABCDE"}};
  for (const GaugeProbe& probe : gauge.probes)
    cases.emplace_back("without " + probe.name, probe.name);
  std::vector<Tally> tallies(cases.size());
  SplitMix random(7);
  Execution execution;
  for (int printer = 0; printer < kPrinters; ++printer) {
    const Unknowns truth = prior.Draw(random);
    std::vector<Evidence> all;
    for (const GaugeProbe& probe : gauge.probes) {
      Evidence& reading = all.emplace_back(GaugeEvidence(gauge, probe, settings, 0));
      const Expectation expected = reading.expect(truth);
      reading.value = expected.value + expected.error * NormalDraw(random);
      if (probe.counted()) reading.value = std::max(0.0, std::round(reading.value));
    }
    for (size_t i = 0; i < cases.size(); ++i) {
      std::vector<Evidence> kept = all;
      std::erase_if(kept, [&](const Evidence& one) {
        return cases[i].second.find(one.name) != std::string::npos;
      });
      tallies[i].Add(
          SamplePosterior(
              prior, [&](const Unknowns& at) { return LogLikelihood(kept, at); }, 500, execution),
          truth);
    }
  }
  fmt::print(
      "Readings     Bits lost  RMS error: dose    Dp  blur gamma retention  shrinkage X, Y\n");
  for (size_t i = 0; i < cases.size(); ++i) {
    const auto rms = [&](int wanted) { return std::sqrt(tallies[i].squares[wanted]); };
    fmt::print("{:<12}{:>10.2f}{:>16.0f}%{:>5.0f}%{:>5.0f}%{:>6.2f}{:>10.2f}{:>9.2f}%{:>6.2f}%\n",
               cases[i].first, tallies[i].bits_left - tallies[0].bits_left, 100 * rms(0),
               100 * rms(1), 100 * rms(2), rms(3), rms(4), rms(5), rms(6));
  }
}

}  // namespace
}  // namespace vatplan

// NOLINTNEXTLINE(bugprone-exception-escape): an exception should end the benchmark.
int main() { vatplan::WeighReadings(); }
