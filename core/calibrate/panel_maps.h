#pragma once

#include "core/base/image.h"
#include "core/base/run_image.h"
#include "core/calibrate/step.h"

namespace vatplan {

// From readings at places in the mask, which must fill an even grid. Repeats are averaged.
PanelMap GridOf(const Polyline& places_px, std::span<const double> values);

// What a quadratic surface through the readings gives at each.
std::vector<double> SmoothTrend(const Polyline& places_px, std::span<const double> values,
                                const Panel& panel);

double FromCentreMm(const Panel& panel, const Point2& px);

// Notes the size of the panel that the maps are for.
void ClaimLibrary(Printer& printer);

// The greys that make a white field even.
uint8_t FlatteningGrey(const CureModel& model, const Point2& px);
GreyImage FlatteningMask(const Printer& printer);

// The intensity over the panel, under the spots' ellipses and shifts, both much enlarged.
Image<Rgb> LibraryPicture(const Printer& printer);

}  // namespace vatplan
