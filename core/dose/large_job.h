#pragma once

#include <optional>

#include "core/dose/cure_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

// Whether the layers of this design would take so much memory that they are better kept packed.
inline bool IsLargeJob(const Solid& design, const CureModel& model) {
  constexpr double kMostSurfaceVoxels = 20e6;
  const double face_um2 = std::min(model.panel.pitch_x_um, model.panel.pitch_y_um) * model.layer_um;
  return design.surface_area_mm2() * 1e6 / face_um2 > kMostSurfaceVoxels;
}

// Reads a stack without leaving its packed masks unpacked.
class StackReader {
 public:
  explicit StackReader(const MaskStack& stack) : given_(stack) {
    if (AnyPacked(stack.masks)) own_ = stack;
  }

  const MaskStack& stack() const { return own_ ? *own_ : given_; }
  // While no thread reads these layers.
  void Forget(int first, int end) {
    if (own_) ForgetLayers(own_->masks, first, end);
  }

 private:
  const MaskStack& given_;
  std::optional<MaskStack> own_;
};

}  // namespace vatplan
