// LayerLaw for vectors. Highway includes this once for each instruction set.

#if defined(VATPLAN_DOSE_LAW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VATPLAN_DOSE_LAW_INL_H
#undef VATPLAN_DOSE_LAW_INL_H
#else
#define VATPLAN_DOSE_LAW_INL_H
#endif

#include "core/dose/filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace vatplan::HWY_NAMESPACE {

// One vector of points in a layer, as the exposures come.
class HeldDose {
 public:
  HeldDose() = default;
  HWY_INLINE explicit HeldDose(Floats own) noexcept : held_(own), peak_(own) {}

  // `arriving` has passed the layers between. Returns the lanes that now hold their peak.
  HWY_INLINE auto Add(Floats retention, Floats arriving) noexcept {
    held_ = retention * held_ + arriving;
    const auto highest = held_ >= peak_;
    peak_ = hn::Max(peak_, held_);
    return highest;
  }

  HWY_INLINE Floats peak() const noexcept { return peak_; }

 private:
  Floats held_;
  Floats peak_;
};

// The adjoint. It goes from the last exposure back to the layer's own, and gives the share of a
// change in the peak that belongs to the light arriving from each.
class PeakShare {
 public:
  HWY_INLINE explicit PeakShare(Floats peak_exposure) noexcept
      : peak_exposure_(peak_exposure), share_(hn::Zero(FloatTag())) {}

  HWY_INLINE Floats Back(Floats retention, Floats exposure, Floats one) noexcept {
    return share_ = hn::IfThenElse(exposure == peak_exposure_, one, retention * share_);
  }

 private:
  Floats peak_exposure_;
  Floats share_;
};

}  // namespace vatplan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
