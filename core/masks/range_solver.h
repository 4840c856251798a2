#pragma once

#include "core/dose/recent_light.h"
#include "core/masks/block_rules.h"
#include "core/masks/range_kernel.h"

namespace vatplan {

// As BlockSolver, but for any law, and for the least error over the problem's scenarios.
class RangeSolver {
 public:
  RangeSolver(const MaskProblem& problem, const SolverSetup& setup);

  // Returns the core's part of each kept layer's mask.
  std::vector<GreyImage> Solve(const BlockTask& task);

 private:
  void MakePrinters(const Box& frame);
  void LayOut(int index, const BitPlane& white, const BitPlane& solved);
  void FillSolved(int index, SampleSpans target);
  void FillFinished(int index, const LightPatch& patch);
  void Iterate(std::span<RangeLayer> layers, int first_layer);
  void SnapToGreys(RangeLayer& layer) const noexcept;
  GreyImage Quantise(const RangeLayer& layer, const Box& frame, const Box& core) const;

  RangePlanes planes_;
  SamplePlane target_;
  const MaskProblem& problem_;
  const SolverSetup& setup_;
  std::vector<Scenario> scenarios_;
  bool wide_;
  // Between greys and levels.
  GreyResponse levels_;
  std::vector<RangePrinter> printers_;
  BlockRules rules_;
  // The slab's layers, and then the finished ones whose light reaches them.
  std::vector<RangeLayer> layers_;
  std::vector<LightPatch> finished_;
  std::vector<RangeSegment> segments_;
};

}  // namespace vatplan
