#pragma once

#include "core/base/execution.h"
#include "core/dose/cure_model.h"
#include "core/dose/findings.h"
#include "core/dose/scan_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

struct CureError {
  double overcured_mm3 = 0;
  double undercured_mm3 = 0;
  // Both volumes together, over the design's surface area.
  double mean_surface_error_um = 0;

  bool operator==(const CureError&) const = default;
};

struct Score {
  CureError nominal;
  CureError dose_minus_10;  // if the real dose is 10% lower than modelled
  CureError dose_plus_10;
  double design_mm3 = 0;
  // Layers whose section has a gap, because the mesh is not closed.
  int open_layers = 0;

  double CuredMm3() const { return design_mm3 + nominal.overcured_mm3 - nominal.undercured_mm3; }
  bool operator==(const Score&) const = default;
};

class ErrorSample;

// The two ends of what a printer may be, where its figures have ranges.
struct Extremes {
  CureModel weakest;
  CureModel strongest;
};

struct ScoreOptions {
  CureSurvey* survey = nullptr;
  // With these, the survey has what the weakest loses and what the strongest fills.
  const Extremes* extremes = nullptr;
  // It picks its tiles on the way.
  ErrorSample* sample = nullptr;
  // For a laser: the dose of a hatched area.
  double scan_dose = 2;
  int stride = 1;
  double stage_fraction = 1;
};

// Predicts what the stack cures and compares it with the design, at 27 points in each pixel of each
// layer. Fills the current stage of `execution`, and the survey if there is one. A stride, which
// must not divide by 3, estimates the score from one layer in so many, and gives no whole survey.
Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 Execution& execution, CureSurvey* survey = nullptr, int stride = 1);
Score ScoreMasks(const CureModel& model, const MaskStack& stack, const Solid& design,
                 const ScoreOptions& options, Execution& execution);

// The same for a laser job, at the same points.
Score ScoreScans(const ScanModel& model, const ScanStack& scans, const Solid& design,
                 Execution& execution, CureSurvey* survey = nullptr);
Score ScoreScans(const ScanModel& model, const ScanStack& scans, const Solid& design,
                 const ScoreOptions& options, Execution& execution);

}  // namespace vatplan
