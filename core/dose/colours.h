#pragma once

#include <array>
#include <string_view>

#include "core/base/image.h"
#include "core/dose/probe.h"

namespace vatplan {

// What a picture shows of each point.
enum class Shading { kMask, kDose, kCure };

// The dose scale is logarithmic between these multiples of Ec, so the threshold is its middle.
constexpr float kDarkestDose = 1.0f / 16;
constexpr float kBrightestDose = 16;

// From 0 to 1 along the dose scale.
float DoseScalePosition(float dose);
Rgb DoseScaleColour(float position);

inline constexpr std::array kVerdicts = {Verdict::kCured, Verdict::kOvercured, Verdict::kUndercured,
                                         Verdict::kLiquid};
Rgb VerdictColour(Verdict verdict);
std::string_view VerdictName(Verdict verdict);

Image<Rgb> Shade(const Image<PointState>& points, Shading shading);

}  // namespace vatplan
