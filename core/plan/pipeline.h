#pragma once

#include "core/base/execution.h"
#include "core/geometry/solid.h"
#include "core/plan/plan.h"

namespace vatplan {

CureModel CureModelOf(const Settings& settings);

// Places the model on the printer. Throws Error if it does not fit.
Solid PlaceModel(const Model& model, const Settings& settings);

// Makes the masks by the settings' method, and scores them. Throws Error for settings or a model
// that cannot print, and never returns a job that cures nothing.
Plan MakePlan(const Model& model, const Settings& settings, Execution& execution);

// The same, but a job that cures nothing comes back too: in a comparison, that is a result.
Plan MakeAnyPlan(const Model& model, const Settings& settings, Execution& execution);

// Scores a job, wherever its masks came from, against its model.
Report Simulate(const Plan& plan, Execution& execution);

}  // namespace vatplan
