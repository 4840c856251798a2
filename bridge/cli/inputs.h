#pragma once

#include "bridge/cli/arguments.h"
#include "core/base/execution.h"
#include "core/plan/plan.h"

namespace vatplan {

// Applies the named profiles, and then the single settings. With an origin, they are for that job.
void ApplySettingArguments(const SettingArguments& arguments, Settings& settings,
                           const JobOrigin* origin = nullptr);
// Throws UsageError if the text has the wrong form.
void ParseFlag(const SettingSpec& spec, std::string_view text, Settings& settings);
// Prints a note if a typed irradiance or Ec has no say in the dose.
void NoteUnusedDose(const SettingArguments& arguments, const Settings& settings);

// For a job whose masks stay as they are. So do its exposures, unless the command line changes
// them.
void ApplyToJob(const Arguments& arguments, Plan& plan);

// Throws UsageError if a file that is to be written is also one of the others.
void RequireDistinct(const std::string& output, const std::vector<std::string>& others);

// Another slicer's job gets the ranges of an unknown printer and resin.
Plan LoadJob(const std::string& path, std::string_view bytes, Execution& execution);

Model LoadModel(const std::string& path, const Printer& printer = {});
// Prints what reading it found.
void NoteModel(const Model& model, const Placement& placement);

struct PlanInput {
  Model model;
  Settings settings;
};

// The input's model with the command line's settings, which start from a job's own.
PlanInput LoadPlanInput(const Arguments& arguments, Execution& execution);

}  // namespace vatplan
