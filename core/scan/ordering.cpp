#include "core/scan/ordering.h"

#include <algorithm>
#include <numeric>

#include "core/base/random.h"

namespace vatplan {
namespace {

constexpr int kMostTabledBlocks = 24;
constexpr size_t kNeighbours = 8;

// The nearest ports of other blocks, and a port's own other end.
std::vector<std::vector<int>> NeighboursOf(const PortCosts& costs) {
  const int count = costs.start() + 1;
  std::vector<int> by_x(count);
  std::iota(by_x.begin(), by_x.end(), 0);
  std::stable_sort(by_x.begin(), by_x.end(), [&](int a, int b) noexcept {
    return costs.PlaceOf(a)[0] < costs.PlaceOf(b)[0];
  });
  std::vector<std::vector<int>> neighbours(count);
  std::vector<std::pair<double, int>> nearest;
  for (int i = 0; i < count; ++i) {
    const int port = by_x[i];
    nearest.clear();
    for (const int step : {-1, 1}) {
      for (int j = i + step; j >= 0 && j < count; j += step) {
        const Point2 apart = costs.PlaceOf(by_x[j]) - costs.PlaceOf(port);
        const double limit = nearest.size() < kNeighbours ? HUGE_VAL : nearest.back().first;
        if (apart[0] * apart[0] >= limit) break;
        const std::pair found(Dot(apart, apart), by_x[j]);
        if (found.first >= limit || by_x[j] / 2 == port / 2) continue;
        nearest.insert(std::upper_bound(nearest.begin(), nearest.end(), found), found);
        if (nearest.size() > kNeighbours) nearest.pop_back();
      }
    }
    for (const auto& [distance, other] : nearest) neighbours[port].push_back(other);
  }
  return neighbours;
}

// Link i joins the exit of the block before place i to the entry of the one at it.
class TourImprover {
 public:
  explicit TourImprover(const PortCosts& costs)
      : costs_(costs),
        count_(costs.block_count()),
        neighbours_(NeighboursOf(costs)),
        places_(count_) {}

  std::vector<int> NearestFirst() const {
    std::vector<int> tour;
    std::vector<bool> done(count_ + 1);
    done[count_] = true;
    for (int at = costs_.start(); static_cast<int>(tour.size()) < count_; at = tour.back() ^ 1) {
      std::pair best(HUGE_VAL, -1);
      const auto consider = [&](int port) noexcept {
        if (!done[port / 2]) best = std::min(best, {costs_(at, port), port});
      };
      for (const int port : neighbours_[at]) consider(port);
      for (int port = best.second < 0 ? 0 : 2 * count_; port < 2 * count_; ++port) consider(port);
      done[best.second / 2] = true;
      tour.push_back(best.second);
    }
    return tour;
  }

  std::vector<int> Improved(std::vector<int> tour) {
    tour_ = std::move(tour);
    NotePlaces(0, count_);
    for (bool improved = true; improved;) {
      improved = false;
      for (int port = 0; port <= costs_.start(); ++port) {
        // Turning one block round, or the whole rest of the tour.
        const int link = LinkOf(port);
        if (link < count_) improved |= TryReversal(link, link + 1) || TryReversal(link, count_);
        for (const int other : neighbours_[port]) improved |= TryJoining(port, other);
      }
    }
    return tour_;
  }

 private:
  static constexpr int kNowhere = -1;
  static constexpr double kLeastGainS = 1e-9;

  int Exit(int link) const noexcept { return link == 0 ? costs_.start() : tour_[link - 1] ^ 1; }
  int Entry(int link) const noexcept { return link == count_ ? kNowhere : tour_[link]; }
  bool IsExit(int port) const noexcept {
    return port == costs_.start() || tour_[places_[port / 2]] != port;
  }
  int LinkOf(int port) const noexcept {
    return port == costs_.start() ? 0 : places_[port / 2] + (IsExit(port) ? 1 : 0);
  }
  double Cost(int a, int b) const noexcept {
    return a == kNowhere || b == kNowhere ? 0 : costs_(a, b);
  }
  double LinkCost(int link) const noexcept { return Cost(Exit(link), Entry(link)); }

  void NotePlaces(int begin, int end) noexcept {
    for (int i = begin; i < end; ++i) places_[tour_[i] / 2] = i;
  }

  void Reverse(int begin, int end) noexcept {
    std::reverse(tour_.begin() + begin, tour_.begin() + end);
    for (int i = begin; i < end; ++i) tour_[i] ^= 1;
    NotePlaces(begin, end);
  }

  bool TryReversal(int begin, int end) noexcept {
    if (LinkCost(begin) + LinkCost(end) - Cost(Exit(begin), Exit(end)) -
            Cost(Entry(begin), Entry(end)) <
        kLeastGainS) {
      return false;
    }
    Reverse(begin, end);
    return true;
  }

  // Moves the blocks between two links into a third, whichever way round is better.
  bool TryMove(int begin, int end, int link) noexcept {
    if (begin < 0 || end > count_ || (link >= begin && link <= end)) return false;
    const double forwards = Cost(Exit(link), Entry(begin)) + Cost(Exit(end), Entry(link));
    const double backwards = Cost(Exit(link), Exit(end)) + Cost(Entry(begin), Entry(link));
    if (LinkCost(begin) + LinkCost(end) + LinkCost(link) - Cost(Exit(begin), Entry(end)) -
            std::min(forwards, backwards) <
        kLeastGainS) {
      return false;
    }
    if (backwards < forwards) Reverse(begin, end);
    const auto at = [&](int place) noexcept { return tour_.begin() + place; };
    link < begin ? std::rotate(at(link), at(begin), at(end))
                 : std::rotate(at(begin), at(end), at(link));
    NotePlaces(std::min(link, begin), std::max(link, end));
    return true;
  }

  bool TryJoining(int port, int other) noexcept {
    const int link = LinkOf(port);
    const int other_link = LinkOf(other);
    if (link == other_link) return false;
    if (costs_(port, other) >= std::max(LinkCost(link), LinkCost(other_link))) return false;
    const bool leaves = IsExit(port);
    if (leaves == IsExit(other) &&
        TryReversal(std::min(link, other_link), std::max(link, other_link)))
      return true;
    for (int length = 1; length <= 3; ++length) {
      if (leaves ? TryMove(link - length, link, other_link)
                 : TryMove(link, link + length, other_link))
        return true;
    }
    return false;
  }

  const PortCosts& costs_;
  int count_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<int> tour_;
  std::vector<int> places_;
};

}  // namespace

PortCosts::PortCosts(std::vector<Pose> ports, const MotionLimits& limits)
    : ports_(std::move(ports)), limits_(limits) {
  limits_.run_out_s = limits_.settle_s = (limits.run_out_s + limits.settle_s) / 2;
  if (block_count() > kMostTabledBlocks) {
    // The estimate joins the places at which the turns end.
    for (Pose& port : ports_) {
      port.at = port.at + port.speed_mm_s *
                              (limits_.settle_s + port.speed_mm_s / limits.acceleration_mm_s2) *
                              port.way;
    }
    return;
  }
  const size_t count = ports_.size();
  table_.resize(count * count);
  for (size_t from = 0; from < count; ++from) {
    for (size_t to = 0; to < from; ++to) {
      table_[from * count + to] = table_[to * count + from] =
          static_cast<float>(Transition(ports_[from], ports_[to].Reversed(), limits_).seconds());
    }
  }
}

double PortCosts::operator()(int from, int to) const noexcept {
  if (!table_.empty()) return table_[from * ports_.size() + to];
  return Length(ports_[to].at - ports_[from].at) / limits_.speed_mm_s + 2 * limits_.settle_s +
         limits_.speed_mm_s / limits_.acceleration_mm_s2;
}

double PortCosts::TourS(std::span<const int> tour) const noexcept {
  double seconds = 0;
  int at = start();
  for (const int port : tour) seconds += (*this)(std::exchange(at, port ^ 1), port);
  return seconds;
}

std::vector<int> FastTour(const PortCosts& costs) {
  TourImprover improver(costs);
  std::vector<int> best = improver.Improved(improver.NearestFirst());
  // A small tour is worth shaking out of its local optimum.
  const int count = costs.block_count();
  const int shakes = count < 3 || count > kMostTabledBlocks ? 0 : std::min(5 * count, 720 / count);
  SplitMix random(1);
  for (int shake = 0; shake < shakes; ++shake) {
    std::array cuts = {random.Below(count + 1), random.Below(count + 1), random.Below(count + 1)};
    std::sort(cuts.begin(), cuts.end());
    std::vector<int> tour = best;
    std::rotate(tour.begin() + cuts[0], tour.begin() + cuts[1], tour.begin() + cuts[2]);
    tour[random.Below(count)] ^= 1;
    tour = improver.Improved(std::move(tour));
    if (costs.TourS(tour) < costs.TourS(best)) best = std::move(tour);
  }
  return best;
}

}  // namespace vatplan
