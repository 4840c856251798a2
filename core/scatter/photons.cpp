#include "core/scatter/photons.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "core/base/error.h"
#include "core/base/random.h"

namespace vatplan {
namespace {

constexpr int kBins = 80;
constexpr int kBatchPhotons = 4096;

using Place = std::array<float, 3>;

class Tracer {
 public:
  explicit Tracer(const SlurryOptics& optics)
      : free_path_um_(static_cast<float>(1 / std::max(optics.scattering_per_um, 1e-20))),
        absorption_um_(1 / optics.absorption_per_um) {
    std::vector<double> below = {0};
    for (size_t i = 1; i < optics.angles.size(); ++i) {
      below.push_back(below.back() +
                      (optics.phase[i - 1] + optics.phase[i]) *
                          (std::cos(optics.angles[i - 1]) - std::cos(optics.angles[i])));
    }
    for (int i = 0; i < kTable; ++i) {
      const double share = (i + 0.5) / kTable * below.back();
      const size_t end = std::upper_bound(below.begin(), below.end(), share) - below.begin();
      const double angle = std::lerp(optics.angles[end - 1], optics.angles[end],
                                     (share - below[end - 1]) / (below[end] - below[end - 1]));
      bends_.push_back(CosineAndSine(angle));
    }
    for (int i = 0; i < kAzimuths; ++i) {
      azimuths_.push_back(CosineAndSine(2 * std::numbers::pi * (i + 0.5) / kAzimuths));
    }
  }

  // From the origin, straight down. Nothing if it escapes.
  std::optional<Place> Trace(SplitMix& random) const noexcept {
    auto left_um = static_cast<float>(-absorption_um_ * std::log(random.Share()));
    Place at = {0, 0, 0};
    Place way = {0, 0, 1};
    while (true) {
      const uint64_t bits = random.Next();
      const float share = (static_cast<float>(bits >> 41) + 0.5f) * 0x1p-23f;
      const float step = std::min(left_um, -free_path_um_ * std::log(share));
      for (int axis = 0; axis < 3; ++axis) at[axis] += step * way[axis];
      if (at[2] < 0) return std::nullopt;
      if ((left_um -= step) <= 0) return at;
      way = Bent(way, bends_[bits % kTable], azimuths_[bits / kTable % kAzimuths]);
    }
  }

 private:
  static constexpr int kTable = 1 << 14;
  static constexpr int kAzimuths = 256;
  using Turn = std::array<float, 2>;

  static Turn CosineAndSine(double angle) {
    return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
  }

  // The frame is from Duff et al., "Building an Orthonormal Basis, Revisited".
  static Place Bent(const Place& way, const Turn& bend, const Turn& azimuth) noexcept {
    const float x = way[0];
    const float y = way[1];
    const float sign = std::copysign(1.0f, way[2]);
    const float a = -1 / (sign + way[2]);
    const float first = bend[1] * azimuth[0];
    const float second = bend[1] * azimuth[1];
    return {bend[0] * x + first * (1 + sign * x * x * a) + second * x * y * a,
            bend[0] * y + first * sign * x * y * a + second * (sign + y * y * a),
            bend[0] * way[2] - first * sign * x - second * y};
  }

  float free_path_um_;
  double absorption_um_;
  std::vector<Turn> bends_;
  std::vector<Turn> azimuths_;
};

PhotonTally EmptyTally(const Slurry& slurry, const SlurryOptics& optics) {
  const double absorption = optics.absorption_per_um;
  const double diffusion = optics.scattering_per_um * (1 - optics.g);
  // About the depth over which the light falls to 1/e.
  const double depth_um = 1 / std::sqrt(absorption * (absorption + 3 * diffusion));
  const double drift_um = depth_um * std::sqrt(diffusion / (diffusion + absorption));
  PhotonTally tally;
  tally.rings = {kBins, kBins};
  tally.radius_step_um = (2 * slurry.beam_um + 6 * drift_um) / kBins;
  tally.depth_step_um = 6 * depth_um / kBins;
  tally.depths.resize(kBins);
  tally.drifts.resize(kBins + 1);
  tally.drift_step_um = std::max(6 * drift_um, 1.0) / kBins;
  return tally;
}

int BinOf(double value, double step) noexcept {
  return static_cast<int>(std::min<double>(kBins, value / step));
}

// Returns the sums of the depths and of the squared radii.
std::array<double, 2> TraceBatch(const Slurry& slurry, const Tracer& tracer, int batch,
                                 PhotonTally& tally) {
  SplitMix random(static_cast<uint64_t>(slurry.seed) << 32 | batch);
  const int count = static_cast<int>(
      std::min<double>(kBatchPhotons, slurry.photons - 1.0 * batch * kBatchPhotons));
  std::array<double, 2> sums = {0, 0};
  tally.photons += count;
  for (int photon = 0; photon < count; ++photon) {
    const std::optional<Place> end = tracer.Trace(random);
    ++(end ? tally.absorbed : tally.escaped);
    if (!end) continue;
    // Scattering is the same everywhere, so the place of entry can be added afterwards.
    const double entry_um = slurry.beam_um / 2 * std::sqrt(-2 * std::log(random.Share()));
    const double angle = 2 * std::numbers::pi * random.Share();
    const double x = (*end)[0] + entry_um * std::cos(angle);
    const double y = (*end)[1] + entry_um * std::sin(angle);
    sums = {sums[0] + (*end)[2], sums[1] + x * x + y * y};
    const int ring = BinOf(std::sqrt(x * x + y * y), tally.radius_step_um);
    const int depth = BinOf((*end)[2], tally.depth_step_um);
    if (depth < kBins) ++tally.depths[depth];
    if (depth < kBins && ring < kBins) ++tally.rings.at(ring, depth);
    ++tally.drifts[BinOf(std::abs((*end)[0]), tally.drift_step_um)];
    if (batch == 0) tally.cloud.push_back({static_cast<float>(x), (*end)[2]});
  }
  return sums;
}

void AddCounts(const std::vector<int64_t>& counts, std::vector<int64_t>& sums) {
  for (size_t i = 0; i < counts.size(); ++i) sums[i] += counts[i];
}

}  // namespace

PhotonTally TracePhotons(const Slurry& slurry, const SlurryOptics& optics, Execution& execution) {
  constexpr double kMostBounces = 1e5;
  constexpr double kMostInAll = 5e10;
  const double bounces = optics.scattering_per_um / optics.absorption_per_um;
  if (bounces > kMostBounces || bounces * slurry.photons > kMostInAll) {
    Fail(
        "each photon would scatter up to {:.0f} times. The limits are {:g} each and {:g} in all: "
        "use fewer photons, fewer solids or a smaller Dp.",
        bounces, kMostBounces, kMostInAll);
  }
  const Tracer tracer(optics);
  PhotonTally all = EmptyTally(slurry, optics);
  std::vector<PhotonTally> tallies(execution.threads(), all);
  std::vector<std::array<double, 2>> sums(
      static_cast<size_t>(std::ceil(slurry.photons / kBatchPhotons)));
  execution.ParallelFor(static_cast<int>(sums.size()), 1, [&](int batch, int worker) {
    sums[batch] = TraceBatch(slurry, tracer, batch, tallies[worker]);
  });
  for (const PhotonTally& tally : tallies) {
    all.photons += tally.photons;
    all.absorbed += tally.absorbed;
    all.escaped += tally.escaped;
    AddCounts(tally.rings.pixels, all.rings.pixels);
    AddCounts(tally.depths, all.depths);
    AddCounts(tally.drifts, all.drifts);
    all.cloud.insert(all.cloud.end(), tally.cloud.begin(), tally.cloud.end());
  }
  if (all.absorbed < 100) Fail("only {} photons were absorbed. Trace more.", all.absorbed);
  for (const auto& [depth, square] : sums) {
    all.mean_depth_um += depth / static_cast<double>(all.absorbed);
    all.rms_radius_um += square / static_cast<double>(all.absorbed);
  }
  all.rms_radius_um = std::sqrt(all.rms_radius_um);
  return all;
}

}  // namespace vatplan
