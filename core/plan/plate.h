#pragma once

#include "core/plan/plan.h"

// Several parts on one plate.

namespace vatplan {

constexpr size_t kMostParts = 1000;

// The model's parts, or the model as one part with this placement. Throws Error for a sliced job.
std::vector<Part> PartsOf(const Model& model, const Placement& placement);

// One model of the parts, each where its placement puts it.
Model PlateOf(std::vector<Part> parts);

// Sets the offsets of the parts that are not flagged as fixed. Throws Error if there is no room.
void ArrangeParts(std::span<Part> parts, const Printer& printer,
                  const std::vector<bool>& fixed = {});

// The placement of the model's mesh. A plate's and a job's offsets count from where they are.
Placement MeshPlacement(const Model& model, Placement placement);

}  // namespace vatplan
