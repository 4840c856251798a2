#pragma once

#include <array>
#include <string_view>

#include "core/plan/plan.h"

namespace vatplan {

// Reads STL, OBJ, 3MF, Common Layer Interface, SVG or PNG, and mends a mesh. A PNG's pixels get the
// pitch. Errors start with `name`.
Model ReadModel(std::string_view name, std::string_view bytes,
                const std::array<double, 2>& pitch_um);
// With pixels of 50 µm.
Model ReadModel(std::string_view name, std::string_view bytes);

// A sentence on model.likely_scale, or nothing.
std::string ScaleAdvice(const Model& model);

// What a model's file says about the settings: contours are for a laser, with their layer height.
void SuitSettings(const Model& model, Settings& settings);

}  // namespace vatplan
