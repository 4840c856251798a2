// After Del Moral, Doucet and Jasra, "Sequential Monte Carlo samplers", with the moves of ter
// Braak, "A Markov Chain Monte Carlo version of the genetic algorithm Differential Evolution".

#include "core/calibrate/sampler.h"

#include <algorithm>
#include <cmath>

namespace vatplan {
namespace {

struct Particle {
  Unknowns unknowns;
  double log_prior;
  double log_likelihood;
};

constexpr int kMostSteps = 60;
constexpr int kMovesPerStep = 8;
// The share of the particles that a step leaves effective.
constexpr double kEffectiveShare = 0.6;

std::vector<double> WeightsFor(const std::vector<Particle>& particles, double power) {
  double best = -HUGE_VAL;
  for (const Particle& one : particles) best = std::max(best, one.log_likelihood);
  std::vector<double> weights;
  weights.reserve(particles.size());
  double sum = 0;
  for (const Particle& one : particles)
    sum += weights.emplace_back(std::exp(power * (one.log_likelihood - best)));
  for (double& weight : weights) weight /= sum;
  return weights;
}

// How much more of the likelihood the particles can take, up to `most`.
double NextStep(const std::vector<Particle>& particles, double most) {
  const auto bears = [&](double power) {
    double squares = 0;
    for (const double weight : WeightsFor(particles, power)) squares += weight * weight;
    return 1 / squares >= kEffectiveShare * static_cast<double>(particles.size());
  };
  if (bears(most)) return most;
  Point2 ends = {0, most};
  for (int halving = 0; halving < 16; ++halving) {
    const double middle = (ends[0] + ends[1]) / 2;
    ends[bears(middle) ? 0 : 1] = middle;
  }
  return ends[1];
}

std::vector<Particle> Resampled(const std::vector<Particle>& particles, double power) {
  const std::vector<double> weights = WeightsFor(particles, power);
  const auto count = static_cast<double>(particles.size());
  std::vector<Particle> drawn;
  double passed = 0;
  for (size_t i = 0; i < particles.size(); ++i) {
    passed += weights[i];
    while (static_cast<double>(drawn.size()) + 0.5 < passed * count) drawn.push_back(particles[i]);
  }
  drawn.resize(particles.size(), drawn.back());
  return drawn;
}

// A step along the difference of two other particles follows the posterior's own ridges.
Unknowns Proposal(const Unknowns& from, const std::vector<Particle>& others,
                  SplitMix& random) noexcept {
  const int count = static_cast<int>(others.size());
  const Unknowns& a = others[random.Below(count)].unknowns;
  const Unknowns& b = others[random.Below(count)].unknowns;
  const double size = 0.15 + 0.85 * random.Share() * random.Share();
  const bool all = random.Below(2) == 0;
  Unknowns to = from;
  for (int unknown = 0; unknown < kUnknownCount; ++unknown) {
    if (all || random.Below(3) == 0)
      to[unknown] += (all ? size : 2 * size) * (a[unknown] - b[unknown]);
  }
  return to;
}

}  // namespace

std::vector<Unknowns> SamplePosterior(const Prior& prior,
                                      const std::function<double(const Unknowns&)>& log_likelihood,
                                      int count, Execution& execution) {
  std::vector<Particle> particles(count);
  execution.ParallelFor(count, 0, [&](int i, int /*worker*/) {
    SplitMix random(i);
    const Unknowns drawn = prior.Draw(random);
    particles[i] = {drawn, prior.LogDensity(drawn), log_likelihood(drawn)};
  });
  double left = 1;
  for (int step = 1; left > 0; ++step) {
    const double power = step == kMostSteps ? left : NextStep(particles, left);
    left -= power;
    const std::vector<Particle> drawn = particles = Resampled(particles, power);
    execution.ParallelFor(count, power, [&](int i, int /*worker*/) {
      SplitMix random(uint64_t{1} * step * count + i);
      Particle& own = particles[i];
      for (int move = 0; move < (left > 0 ? 1 : 2) * kMovesPerStep; ++move) {
        Particle next = {Proposal(own.unknowns, drawn, random), 0, 0};
        next.log_prior = prior.LogDensity(next.unknowns);
        if (next.log_prior == -HUGE_VAL) continue;
        next.log_likelihood = log_likelihood(next.unknowns);
        const double gain = next.log_prior - own.log_prior +
                            (1 - left) * (next.log_likelihood - own.log_likelihood);
        if (std::log(random.Share()) < gain) own = next;
      }
    });
  }
  std::vector<Unknowns> samples;
  samples.reserve(count);
  for (const Particle& one : particles) samples.push_back(one.unknowns);
  return samples;
}

}  // namespace vatplan
