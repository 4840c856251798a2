#pragma once

#include <cstdint>

#include "core/base/image.h"
#include "core/dose/cure_model.h"
#include "core/dose/scan_model.h"
#include "core/geometry/solid.h"

// The model at any points, for pictures and read-outs. The cost follows the number of points.

namespace vatplan {

enum class Verdict { kLiquid, kCured, kOvercured, kUndercured };

struct PointState {
  float dose = 0;  // in multiples of Ec
  uint8_t grey = 0;
  bool designed = false;

  Verdict verdict() const {
    if (dose >= 1) return designed ? Verdict::kCured : Verdict::kOvercured;
    return designed ? Verdict::kUndercured : Verdict::kLiquid;
  }
};

// What one layer's exposure adds to its total. Both axes are in pixels.
Image<float> OwnDose(const CureModel& model, const MaskStack& stack, int layer,
                     const SampleAxis& columns, const SampleAxis& rows);

// Points halfway through a layer. Both axes are in pixels.
Image<PointState> ProbeLayer(const CureModel& model, const MaskStack& stack, const Solid& design,
                             int layer, const SampleAxis& columns, const SampleAxis& rows);

// Points in the upright plane where pixel coordinate `axis` (0 for x, 1 for y) equals `at_px`.
// `along` is the other pixel coordinate; `heights_um` rises, and row 0 of the result is the
// highest.
Image<PointState> ProbeUpright(const CureModel& model, const MaskStack& stack, const Solid& design,
                               int axis, double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um);

// The same for a laser job.
Image<PointState> ProbeLayer(const ScanModel& model, const ScanStack& scans, const Solid& design,
                             int layer, const SampleAxis& columns, const SampleAxis& rows);
Image<PointState> ProbeUpright(const ScanModel& model, const ScanStack& scans, const Solid& design,
                               int axis, double at_px, const SampleAxis& along,
                               const SampleAxis& heights_um);

}  // namespace vatplan
