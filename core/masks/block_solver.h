#pragma once

#include <span>
#include <vector>

#include "core/masks/block_rules.h"

namespace vatplan {

// Solves one block of one slab at a time, given the masks of all later layers, for one printer
// whose law adds up. Holds the working memory of one thread.
class BlockSolver {
 public:
  BlockSolver(const MaskProblem& problem, const SolverSetup& setup)
      : problem_(problem), setup_(setup) {}

  // Returns the core's part of each kept layer's mask.
  std::vector<GreyImage> Solve(const BlockTask& task);
  // The same from whole layers. `targets` is indexed by layer.
  std::vector<GreyImage> Solve(const Slab& slab, const Box& frame, const Box& core,
                               std::span<const CureTarget> targets, const MaskStack& later);

 private:
  void LayOutSegments(const Slab& slab);
  void FillSegments(int index, SampleSpans target);
  GreyImage Quantise(const BlockLayer& layer, const Box& frame, const Box& core);

  SolverPlanes planes_;
  SamplePlane target_;
  BlockGreys greys_;
  Plane total_after_slab_;
  Plane leant_;
  SolverKernel kernel_;  // of the block in hand
  const MaskProblem& problem_;
  const SolverSetup& setup_;
  BlockRules rules_;
  // By layer of the slab.
  std::vector<BlockLayer> layers_;
  std::vector<Segment> segments_;
};

}  // namespace vatplan
