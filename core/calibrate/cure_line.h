#pragma once

#include <vector>

#include "core/calibrate/prior.h"
#include "core/plan/plan.h"

namespace vatplan {

// Whether some points of a printed job cure, on any printer that a prior allows. Their light is
// worked out ahead for a grid of blurs and gammas, so that a question costs only the layer law.
class CureLine {
 public:
  // The points are on the plate. `known` holds the profiles, and must last.
  CureLine(const Plan& printed, const Settings& known, const Prior& prior,
           std::span<const Vec3> points_mm);

  int size() const { return static_cast<int>(points_.size()); }

  // For one printer.
  class View {
   public:
    View(const CureLine& line, const Unknowns& unknowns) noexcept;

    // The logarithm of the dose at a point, which is solid from 0 up.
    double Margin(int point) const noexcept;
    // The same at the far side of the point's layer, where it bonds to the layer before.
    double BondMargin(int point) const noexcept;

    const TrialPrinter trial;

   private:
    double LitSideMargin(int point) const noexcept;

    const CureLine& line_;
    // The grid's nodes around this printer, and their weights.
    std::array<int, 4> nodes_;
    std::array<float, 4> weights_;
  };

 private:
  static constexpr int kNodes = 7;

  struct Point {
    double depth_um;  // from its layer's lit side
    int exposures;    // its own layer's and those after it; none outside the job
    // By node and exposure: seconds of white that give the same light.
    std::vector<float> white_s;
  };

  void AddPoint(const MaskStack& stack, const Vec3& at, int most_exposures,
                std::span<const TrialPrinter> nodes);

  const Printer& printer_;
  CureModel known_;
  // The ends of the grid, for the logarithm of the blur and for gamma.
  std::array<Point2, 2> ends_;
  std::vector<Point> points_;
};

}  // namespace vatplan
