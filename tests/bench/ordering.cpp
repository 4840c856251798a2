// Times the ordering of 1,000 blocks, and gives what it saves on a shuffled order.
#include <fmt/core.h>

#include <chrono>

#include "core/base/random.h"
#include "core/scan/scan_figures.h"
#include "core/scan/trajectory.h"

int main() {
  using namespace vatplan;
  SplitMix random(1);
  ScanPass pass;
  for (int i = 0; i < 1000; ++i) {
    const Point2 from = {40 * random.Share() - 20, 40 * random.Share() - 20};
    const Point2 to = from + Point2{0.1 + random.Share(), 2 * random.Share() - 1};
    pass.push_back({EvenLine({from, to}, {0.005f, ScanFeature::kMiddle})});
  }
  for (const std::string_view order : kScanOrders) {
    const auto start = std::chrono::steady_clock::now();
    const ScanPath path = TimePasses({pass}, Printer(), order);
    const std::chrono::duration<double, std::milli> taken =
        std::chrono::steady_clock::now() - start;
    fmt::print("{}: {:.3f} s dark, in {:.0f} ms\n", order, TotalsOf({path}, 1).dark_s,
               taken.count());
  }
}
