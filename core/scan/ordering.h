#pragma once

#include <span>
#include <string_view>

#include "core/scan/transition.h"

namespace vatplan {

// Blocks to put in order. Block b has the ports 2b and 2b + 1, and may be entered by either. The
// last port is where the beam is now. Each is the pose in which the beam would leave by it.
class PortCosts {
 public:
  PortCosts(std::vector<Pose> ports, const MotionLimits& limits);

  int block_count() const { return static_cast<int>(ports_.size()) / 2; }
  int start() const { return 2 * block_count(); }
  const Point2& PlaceOf(int port) const { return ports_[port].at; }
  // The time between two ports, the same in both directions. With many blocks it is an estimate.
  double operator()(int from, int to) const noexcept;
  // Of a tour, which lists the port by which each block is entered.
  double TourS(std::span<const int> tour) const noexcept;

 private:
  std::vector<Pose> ports_;
  MotionLimits limits_;
  std::vector<float> table_;
};

// Nearest first, and then 2-opt and Or-opt moves until none helps.
std::vector<int> FastTour(const PortCosts& costs);
// Wu's ant colony, seeded. Throws Error for more than 1000 blocks.
std::vector<int> AntTour(const PortCosts& costs);

}  // namespace vatplan
