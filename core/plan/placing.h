#pragma once

#include "core/masks/method.h"
#include "core/plan/plan.h"

// Putting a model on the printer.

namespace vatplan {

// Throws Error if it does not fit.
Solid PlaceModel(const Model& model, const Settings& settings);
std::vector<PlacedRegion> PlaceRegions(const Model& model, const Settings& settings);

// Of the model's mesh.
Affine PlateFromModel(const Model& model, const Placement& placement);
// The same, and enlarged about its middle so that it shrinks to that. A sliced job is not enlarged.
Affine PrintedFromModel(const Model& model, const Settings& settings);
// Such as "1 x 2 x 3 mm".
std::string SizeText(const Bounds& bounds);

}  // namespace vatplan
