#pragma once

#include "core/base/execution.h"
#include "core/dose/probe.h"
#include "core/geometry/solid.h"
#include "core/plan/placing.h"
#include "core/plan/plan.h"
#include "core/plan/scenarios.h"

namespace vatplan {

// Where the figures have ranges, these are of the typical printer.
CureModel CureModelOf(const Settings& settings);
ScanModel ScanModelOf(const Settings& settings);

// The predicted time to print a job from this layer on.
double PrintTimeS(const Plan& plan, int first_layer);

// The probes of core/dose/probe.h, for a job of any process.
Image<PointState> ProbeLayer(const Plan& plan, const Solid& design, int layer,
                             const SampleAxis& columns, const SampleAxis& rows);
Image<PointState> ProbeUpright(const Plan& plan, const Solid& design, int axis, double at_px,
                               const SampleAxis& along, const SampleAxis& heights_um);

// The same on the weakest or the strongest printer.
Image<PointState> ProbeLayer(const Plan& plan, Strength strength, const Solid& design, int layer,
                             const SampleAxis& columns, const SampleAxis& rows);
Image<PointState> ProbeUpright(const Plan& plan, Strength strength, const Solid& design, int axis,
                               double at_px, const SampleAxis& along, const SampleAxis& heights_um);

// How thoroughly a plan's cure is predicted.
enum class Prediction {
  kFull,
  // For a large job of plain masks and exact figures: the score is estimated, and no gaps or
  // features are checked.
  kQuick,
};

// Makes the masks or the scan paths, and scores them. Throws Error for settings or a model
// that cannot print, and never returns a job that cures nothing.
Plan MakePlan(const Model& model, const Settings& settings, Execution& execution);
Plan MakePlan(const Model& model, const Settings& settings, Prediction prediction,
              Execution& execution);

// The same, but a job that cures nothing comes back too: in a comparison, that is a result.
Plan MakeAnyPlan(const Model& model, const Settings& settings, Execution& execution);
Plan MakeAnyPlan(const Model& model, const Settings& settings, Prediction prediction,
                 Execution& execution);

// What an ordinary slicer makes of the model, whatever the settings' method or pattern.
Plan MakePlainPlan(Model model, Settings settings, Execution& execution);

// A draft of one layer of a job of masks, solved with only the layers near it. Masks whose light
// does not reach it may stay black, and there is no report.
Plan PreviewPlan(const Model& model, const Settings& settings, const Solid& design, int layer,
                 Execution& execution);

// Scores a job, wherever its masks came from, against its model.
Report Simulate(const Plan& plan, Execution& execution);

}  // namespace vatplan
