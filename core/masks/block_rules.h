#pragma once

#include <span>
#include <vector>

#include "core/dose/recent_light.h"
#include "core/masks/cure_target.h"
#include "core/masks/method.h"
#include "core/masks/solver_kernel.h"

// What both of the joint solvers start from: which pixels of a block are free.

namespace vatplan {

SolverKernel MakeSolverKernel(const CureModel& model, const LeaningSpot& spot, int cells_across);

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
  // How many layers over a face beneath may be dim. With more, the weakest printer would lose two.
  int most_dark_layers;
};

// Layers that are solved together. Those before `first_kept` are there so that the others see the
// faces below them, and are solved again with the next slab.
struct Slab {
  int first;
  int first_kept;
  int end;
};

// What a solver reads of one block.
struct BlockTask {
  Slab slab;
  Box frame;
  Box core;
  // By layer of the slab.
  std::vector<SampleSpans> targets;
  // The finished masks.
  const BlockMasks& later;
  int block;
};

class BlockRules {
 public:
  struct Layer {
    BitPlane pinned;  // must be white
    BitPlane usable;  // may be lit
    Occupancy target;
  };

  void Find(const MaskProblem& problem, const SolverSetup& setup, const BlockTask& task);

  // By layer of the slab.
  const Layer& operator[](int index) const { return layers_[index]; }
  // Those that are too far from the layer's own outline to move it.
  BitPlane Inner(int index) const noexcept { return ~near_outside_[index]; }
  // A layer is solved where it has free pixels, and where the next layer's light falls outside.
  BitPlane Solved(int index) const noexcept;

 private:
  std::vector<Layer> layers_;
  std::vector<BitPlane> near_outside_;
  std::vector<BitPlane> near_inside_;
};

// Gives each bit a byte.
void SpreadBits(uint16_t bits, Segment::Bytes& bytes) noexcept;

// One layer of a block, as greys.
class BlockGreys {
 public:
  // Room for the scan to read before a row's start.
  static constexpr int kMargin = 16;
  static constexpr ptrdiff_t kStride = kBlockPx + kMargin;

  uint8_t* At(int x, int y) noexcept { return &greys_[y * kStride + kMargin + x]; }
  // The core's part.
  GreyImage Runs(const Box& frame, const Box& core) const;

 private:
  std::array<uint8_t, kBlockPx* kStride> greys_ = {};
};

}  // namespace vatplan
