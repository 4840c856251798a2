#pragma once

#include <array>
#include <memory>
#include <string>

#include "core/base/execution.h"
#include "core/geometry/solid.h"
#include "core/plan/plan.h"

namespace vatplan {

// A plan beside what a slicer would make of the same model. Threads share it, so it never changes.
struct Comparison {
  static constexpr int kPlain = 0;
  static constexpr int kChosen = 1;

  // One plan twice if the chosen method is the plain one.
  std::array<std::shared_ptr<const Plan>, 2> plans;
  CureModel cure_model;
  Solid design;
  // On the middle row, the pixel above which the plain masks go most wrong: where views start.
  std::array<int, 2> telling_px;
  // With ranges, for a small part: the error of a plan for the typical printer, were that known.
  std::optional<double> known_exactly_um = std::nullopt;

  const Plan& chosen() const { return *plans[kChosen]; }
  const Report& report(int side) const { return plans[side]->report.value(); }
  bool has_two_plans() const { return plans[kPlain] != plans[kChosen]; }
  // "Plain", "Corrected", or the name of a laser's pattern or of a method that corrects nothing.
  std::string Title(int side) const;
};

std::shared_ptr<const Comparison> PlanAndCompare(const Model& model, const Settings& settings,
                                                 Execution& execution);
// Only around one layer, and without reports. `earlier` is of the same model.
std::shared_ptr<const Comparison> PreviewComparison(const Model& model, const Settings& settings,
                                                    int layer, const Comparison& earlier,
                                                    Execution& execution);
// For a plan from a file.
std::shared_ptr<const Comparison> CompareWithPlain(Plan plan, Execution& execution);

}  // namespace vatplan
