#pragma once

#include <array>
#include <span>

#include "core/base/image.h"
#include "core/dose/layer_law.h"
#include "core/geometry/plane.h"

namespace vatplan {

// Beyond this many standard deviations, a beam is under 0.004% of its peak.
constexpr double kReachSigmas = 4.5;

// Adds a Gaussian beam's light along a straight stroke. Lengths are in its standard deviations,
// from the first sample; `step` is between samples, and `energy` is the dose times the area.
void AddStroke(const Point2& from, const Point2& to, double energy, const Point2& step,
               Image<float>& dose) noexcept;

// Sets each value to itself times `factor`, plus `added`.
void ScaleValues(std::span<float> values, float factor, float added) noexcept;

// Sets each value to LayerLaw::Peak of the images' values at its place.
void PeakValues(const LayerLaw& law, std::span<const float* const> own,
                std::span<float> peaks) noexcept;

// Whether all values lie within the range, in `rows` stretches of `count` that are `stride` apart.
// The count must be a multiple of 16.
bool AllWithin(const float* values, int count, int rows, size_t stride,
               const std::array<float, 2>& range) noexcept;

}  // namespace vatplan
