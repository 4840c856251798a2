#pragma once

#include "core/blend/blend.h"
#include "core/dose/probe.h"
#include "web/state/comparison.h"

namespace vatplan {

constexpr Rgb kThresholdColour = {255, 225, 110};
constexpr Rgb kContourColour = {157, 140, 255};

// One layer of a plan in the blending paper's terms, whichever method made it. Lights are shares of
// a white field.
class LayerBlend {
 public:
  LayerBlend(const Comparison& comparison, int side, int layer);

  const BlendFigures& figures() const { return figures_; }
  // Some of the subpixels near the boundary, evenly spread, in reading order.
  const std::vector<SubpixelLight>& boundary() const { return boundary_; }

  // The subpixels with the light's contours over them. A point's dose is its light over the
  // threshold. The axes are in pixels.
  Image<Rgb> Picture(const SampleAxis& columns, const SampleAxis& rows,
                     Image<PointState>& points) const;

 private:
  Image<float> Light(const SampleAxis& columns, const SampleAxis& rows) const;

  CureModel model_;
  MaskStack stack_;  // of this layer alone
  BlendProblem problem_;
  BlendFigures figures_;
  std::vector<SubpixelLight> boundary_;
};

}  // namespace vatplan
