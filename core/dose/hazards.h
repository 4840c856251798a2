#pragma once

#include <optional>

#include "core/dose/recent_light.h"
#include "core/dose/sampling.h"

// Finds the pixels that the checks then look into. It goes by pixels' centres.

namespace vatplan {

// Makes room for the layers, and says how deep the light of this exposure goes.
void StartSurvey(int layer_count, const CureModel& model, const Extremes* extremes,
                 double exposure_s, CureSurvey& survey);

// A layer's part of CureSurvey::faults.
GreyImage FaultImage(const FaultBits& faults, const Box& frame);

// For the layer in hand of one block.
class BlockHazards {
 public:
  // Without extremes, the model is both.
  BlockHazards(const CureModel& model, const Extremes* extremes, const RecentLight& recent);

  // The halo that a block needs for the extremes, which may be null.
  static int HaloPx(const Extremes* extremes);
  // How many layers the recent light must keep, with exposures of up to this length.
  int Exposures(double exposure_s) const;

  // After RecentLight::Start.
  void Start();

  // Returns the core's part of CureSurvey::frail. `faults` comes as the model's, and leaves as the
  // extremes'.
  GreyImage Find(const DesignBits& design, const Box& core, FaultBits& faults);

 private:
  GreyImage FindFrail(const DesignBits& design, const BitPlane& core, const BitPlane& lost);

  RecentDoses weakest_;
  std::optional<RecentDoses> strongest_;
  const RecentLight& recent_;
  int near_px_;
};

}  // namespace vatplan
