#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "core/dose/gel_map.h"

namespace vatplan {

struct Voxel {
  int layer;
  int y;
  int x;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the generated "< 0".
  auto operator<=>(const Voxel&) const = default;
};

// Makes the mask at least as bright as `least` everywhere. A packed one stays packed.
void Brighten(const GreyImage& least, GreyImage& mask);

// Changes single pixels of a stack. Changes count in OwnDose at once, and reach the stack at
// Commit.
class MaskEditor {
 public:
  MaskEditor(const CureModel& model, MaskStack& stack);

  const SingleExposure& exposure(int layer) const { return exposures_[layer]; }

  // The dose from the voxel's own layer alone, at its centre.
  double OwnDose(const Voxel& voxel) const noexcept;
  // Adds the least light, nearest pixels first, that gives the voxel a SingleExposure state.
  void Raise(const Voxel& voxel, uint8_t state);
  // Dims the pixels around the voxel until it no longer gels.
  void Quench(const Voxel& voxel);

  // Returns the layers that changed.
  std::vector<int> Commit();

 private:
  struct Neighbour {
    int dx;
    int dy;
    double weight;
  };

  uint8_t Grey(const Voxel& voxel) const;
  void SetGrey(const Voxel& voxel, uint8_t grey);

  const CureModel& model_;
  MaskStack& stack_;
  std::vector<SingleExposure> exposures_;
  std::vector<Neighbour> neighbours_;  // strongest first
  std::map<Voxel, uint8_t> changes_;
};

}  // namespace vatplan
