#include <algorithm>
#include <numeric>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/scan/ordering.h"

namespace vatplan {
namespace {

// Each next port is drawn in proportion to its pheromone times its visibility.
std::vector<int> Walk(const Image<float>& pheromone, const Image<float>& visibility, int start,
                      SplitMix& random) {
  std::vector<int> open(start);
  std::iota(open.begin(), open.end(), 0);
  std::vector<double> below(start);
  std::vector<int> tour;
  for (int at = start; !open.empty(); at = tour.back() ^ 1) {
    double sum = 0;
    for (size_t i = 0; i < open.size(); ++i) {
      below[i] = sum += double{pheromone.at(open[i], at)} * visibility.at(open[i], at);
    }
    const auto last = below.begin() + static_cast<ptrdiff_t>(open.size()) - 1;
    const int port =
        open[std::lower_bound(below.begin(), last, random.Share() * sum) - below.begin()];
    tour.push_back(port);
    std::erase_if(open, [port](int other) noexcept { return other / 2 == port / 2; });
  }
  return tour;
}

}  // namespace

std::vector<int> AntTour(const PortCosts& costs) {
  constexpr int kMostBlocks = 1000;
  constexpr int kAnts = 10;
  constexpr double kVisibilityPower = 8;
  constexpr float kPersistence = 0.7f;
  constexpr double kWork = 2e7;
  const int count = costs.block_count();
  if (count > kMostBlocks) {
    Fail("the ant colony takes up to {} blocks, and this has {}. Use the fast order.", kMostBlocks,
         count);
  }
  Image<float> pheromone(costs.start(), costs.start() + 1);
  Image<float> visibility = pheromone;
  std::fill(pheromone.pixels.begin(), pheromone.pixels.end(), 1.0f);
  for (int from = 0; from <= costs.start(); ++from) {
    double least_s = HUGE_VAL;
    for (int to = 0; to < costs.start(); ++to) {
      if (to / 2 != from / 2) least_s = std::min(least_s, costs(from, to) + 1e-9);
    }
    for (int to = 0; to < costs.start(); ++to) {
      const double nearness = std::min(1.0, least_s / (costs(from, to) + 1e-9));
      visibility.at(to, from) = static_cast<float>(std::pow(nearness, kVisibilityPower));
    }
  }
  SplitMix random(1);
  std::vector<int> best = Walk(pheromone, visibility, costs.start(), random);
  const int rounds = static_cast<int>(std::clamp(kWork / kAnts / (count * count + 1), 2.0, 50.0));
  for (int round = 0; round < rounds; ++round) {
    std::array<std::vector<int>, kAnts> tours;
    for (std::vector<int>& tour : tours) {
      tour = Walk(pheromone, visibility, costs.start(), random);
      if (costs.TourS(tour) < costs.TourS(best)) best = tour;
    }
    for (float& trail : pheromone.pixels) trail *= kPersistence;
    for (const std::vector<int>& tour : tours) {
      const auto laid = static_cast<float>(costs.TourS(best) / costs.TourS(tour) / kAnts);
      int at = costs.start();
      for (const int port : tour) pheromone.at(port, std::exchange(at, port ^ 1)) += laid;
    }
  }
  return best;
}

}  // namespace vatplan
