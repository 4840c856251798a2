#pragma once

#include "core/dose/recent_light.h"

// The vectorised steps of RecentDoses.

namespace vatplan {

// Adds `white_dose` times each span's light to the plane.
void AddSpans(GreySpans spans, const GreyResponse& response, float white_dose,
              Plane& plane) noexcept;

// LayerLaw::Total for a plane before the blur: moves it from the layer after to the patch's.
void StepTotal(const LightPatch& patch, const CureModel& model, Plane& total) noexcept;

// Sets the plane to the spans' light.
void PaintSpans(GreySpans spans, const GreyResponse& response, Plane& plane) noexcept;

// Writes a page for each segment of the strips, with a sample for each pair of taps.
void BlurStrips(const Plane& light, std::span<const Taps> taps_x, std::span<const Taps> taps_y,
                int radius_y, std::span<const Strip> strips, float* pages) noexcept;

// For pages of one sample: sets the bit of each pixel whose total reaches the dose. The gains may
// be null.
void FindGiven(std::span<const LightTerm> terms, float retention, const Plane* gains, float dose,
               std::span<const Strip> strips, BitPlane& given) noexcept;

// For pages of the score's samples: writes the totals of a strip.
void SampleTotals(std::span<const LightTerm> terms, float retention, const Plane* gains,
                  const Strip& strip, float* totals, ptrdiff_t sample_stride) noexcept;

}  // namespace vatplan
