#pragma once

#include "bridge/cli/arguments.h"
#include "core/base/execution.h"
#include "core/plan/plan.h"

namespace vatplan {

// Applies the named profiles, and then the single settings.
void ApplySettingArguments(const SettingArguments& arguments, Settings& settings);

// Throws UsageError if a file that is to be written is also one of the others.
void RequireDistinct(const std::string& output, const std::vector<std::string>& others);

Model LoadModel(const std::string& path);

struct PlanInput {
  Model model;
  Settings settings;
};

// The input's model with the command line's settings, which start from a .vatplan's own.
PlanInput LoadPlanInput(const Arguments& arguments, Execution& execution);

}  // namespace vatplan
