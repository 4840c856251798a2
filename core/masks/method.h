#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/dose/cure_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

// A part of the design that should get its own dose, in multiples of the critical one.
struct PlacedRegion {
  Solid solid;
  double dose;
};

// One of the printers that the real one may be.
struct Scenario {
  CureModel model;
  double weight = 1;
};

struct MaskProblem {
  const Solid& design;
  const CureModel& model;
  std::vector<double> exposures_s;  // one for each layer of the design
  int bottom_layers = 0;            // how many of the first layers are overexposed on purpose
  // For pixel blending.
  int subpixels = 3;
  // For the cure-through correction: the most dose inside a feature, and any regions.
  std::optional<double> max_dose = std::nullopt;
  std::vector<PlacedRegion> regions = {};
  // For a preview: fewer iterations will do, and nothing need bond.
  bool draft = false;
  // The masks of the layers before this one may be left black.
  int first_wanted = 0;
  // Where the figures have ranges, `model` is the typical printer, and `dose` solves for these.
  std::span<const Scenario> scenarios = {};
  // If given, thin features must bond on this printer.
  const CureModel* weakest = nullptr;
  // If given, the masks as a slicer makes them. Supports keep these at their necks.
  const MaskStack* plain = nullptr;
  // For coverage: greys in proportion to the area, as slicers write them, whatever the response.
  bool linear_greys = false;
  // For coverage and binary: how much of the current stage they make up.
  double stage_fraction = 1;
};

// A number that a method has to say about its own result. The key carries the unit.
struct MethodFigure {
  std::string key;
  double value;

  bool operator==(const MethodFigure&) const = default;
};

struct MaskSolution {
  MaskStack stack;
  std::vector<std::string> warnings;
  std::vector<MethodFigure> figures = {};
};

// A way to make masks. A row in MaskMethods() is all that the command line and the planner need.
struct MaskMethod {
  std::string_view name;
  std::string_view summary;
  // Its share of the time that solving and scoring take together, for the progress bar.
  double time_share;
  // Fills the current stage of the execution.
  MaskSolution (*solve)(const MaskProblem&, Execution&);
  // The first version of the plan format that has it.
  int since_version = 1;

  // The time to solve and score, in units of the time to score.
  double PlanCost() const { return 1 / (1 - time_share); }
};

std::span<const MaskMethod> MaskMethods();
// Throws Error for an unknown name.
const MaskMethod& FindMaskMethod(std::string_view name);

}  // namespace vatplan
