#pragma once

#include "core/base/execution.h"
#include "core/geometry/solid.h"
#include "core/plan/plan.h"

// From a job to its report.

namespace vatplan {

struct PredictionOptions {
  // How much of the execution's current part it takes.
  double share = 1;
  // Over 1, the score is an estimate from one layer in so many, and only the shape is checked.
  int stride = 1;
  // What an ordinary slicer makes of the same design. With ranges, the report compares the two.
  const Plan* plain = nullptr;
};

// Scores and checks the job. The report has no method.
Report PredictJob(const Plan& plan, const Solid& design, const PredictionOptions& options,
                  Execution& execution);

}  // namespace vatplan
