#pragma once

#include <span>
#include <vector>

#include "core/masks/cure_target.h"
#include "core/masks/method.h"
#include "core/masks/solver_kernel.h"

namespace vatplan {

// What the joint solver derives from a problem before it starts.
struct SolverSetup {
  explicit SolverSetup(const MaskProblem& problem);

  SolverKernel kernel;
  int halo_px;
  // How far outside the design a pixel may be lit.
  int outset_px;
  // How many layers down a solid's light can overcure.
  int reach_layers;
  // How many layers above a solid may be lit for its sake.
  int lead_layers;
  int iterations;
};

// Layers that are solved together. Those before `first_kept` are there so that the others see the
// faces below them, and are solved again with the next slab.
struct Slab {
  int first;
  int first_kept;
  int end;
};

// Solves one block of one slab at a time, given the masks of all later layers. Holds the working
// memory of one thread.
class BlockSolver {
 public:
  BlockSolver(const MaskProblem& problem, const SolverSetup& setup)
      : problem_(problem), setup_(setup) {}

  // Returns the core's part of each kept layer's mask. `targets` is indexed by layer.
  std::vector<GreyImage> Solve(const Slab& slab, const Box& frame, const Box& core,
                               std::span<const CureTarget> targets, const MaskStack& later);

 private:
  struct Rules {
    BitPlane pinned;
    BitPlane usable;
  };

  void FindRules(const Slab& slab, const Box& frame, std::span<const CureTarget> targets);
  void LayOutSegments(const Slab& slab);
  void FillSegments(int index, const Box& frame, const CureTarget& target);
  GreyImage Quantise(const BlockLayer& layer, const Box& frame, const Box& core);

  SolverPlanes planes_;
  Plane total_after_slab_;
  Plane leant_;
  SolverKernel kernel_;  // of the block in hand
  const MaskProblem& problem_;
  const SolverSetup& setup_;
  // By layer of the slab.
  std::vector<Rules> rules_;
  std::vector<BitPlane> near_outside_;
  std::vector<BitPlane> near_inside_;
  std::vector<BlockLayer> layers_;
  std::vector<Segment> segments_;
};

}  // namespace vatplan
