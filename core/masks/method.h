#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/dose/cure_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

struct MaskProblem {
  const Solid& design;
  const CureModel& model;
  std::vector<double> exposures_s;  // one for each layer of the design
  int bottom_layers = 0;            // how many of the first layers are overexposed on purpose
};

struct MaskSolution {
  MaskStack stack;
  std::vector<std::string> warnings;
};

// A way to make masks. A row in MaskMethods() is all that the command line and the planner need.
struct MaskMethod {
  std::string_view name;
  std::string_view summary;
  // Its share of the time that solving and scoring take together, for the progress bar.
  double time_share;
  // Fills the current stage of the execution.
  MaskSolution (*solve)(const MaskProblem&, Execution&);

  // The time to solve and score, in units of the time to score.
  double PlanCost() const { return 1 / (1 - time_share); }
};

std::span<const MaskMethod> MaskMethods();
// Throws Error for an unknown name.
const MaskMethod& FindMaskMethod(std::string_view name);

}  // namespace vatplan
