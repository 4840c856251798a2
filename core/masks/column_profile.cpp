#include "core/masks/column_profile.h"

#include "core/dose/probe.h"
#include "core/geometry/point_raster.h"
#include "core/masks/column_bounds.h"

namespace vatplan {

ColumnProfile ProfileColumn(const CureModel& model, const MaskStack& stack, const Solid& design,
                            int x, int y, int layers) {
  const SampleAxis column = {1.0 * x, 1, 1};
  const GreyImage inside =
      RasterisePoints(design.SliceUpright(1, y + 0.5), column, {0, model.layer_um, layers}).inside;
  const std::vector<uint8_t> bytes(layers);
  const std::vector<float> floats(layers);
  ColumnProfile profile = {bytes, bytes, floats, floats, floats, floats};
  DoseColumn doses(model.law(), model.CarryLayers(stack) + 1);
  for (int layer = layers - 1; layer >= 0; --layer) {
    profile.solid[layer] = inside.At(0, layer) != 0;
    if (layer >= stack.layer_count()) continue;
    profile.greys[layer] = stack.masks[layer].At(x, y);
    profile.own[layer] = OwnDose(model, stack, layer, column, {1.0 * y, 1, 1}).at(0, 0);
    profile.totals[layer] = doses.Add(profile.own[layer]);
  }
  std::vector<double> exposures_s = stack.exposures_s;
  exposures_s.resize(layers, stack.exposures_s.back());
  const ColumnBounds bounds(model.EvenWithin({x, y, x + 1, y + 1}, false), exposures_s);
  bounds.FromBelow(profile.solid, 0, profile.least, profile.most);
  bounds.FromAbove(profile.least, profile.most);
  return profile;
}

}  // namespace vatplan
