#pragma once

#include "core/plan/plate.h"
#include "web/state/session.h"

// What the user can do with the parts on the plate. Each action shows its own failure.

namespace vatplan {

// The model's parts; a lone model is one.
std::vector<Part> PartsOf(Session& session);

void AddParts(Session& session, const std::vector<Part>& more);
void RemovePart(Session& session, int index);
void PlacePart(Session& session, int index, const Placement& placement);
void LayPartFlat(Session& session, int index);
void ArrangePlate(Session& session);

}  // namespace vatplan
