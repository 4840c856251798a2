#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/dose/findings.h"
#include "core/dose/score.h"
#include "core/masks/method.h"

namespace vatplan {

// What the simulation predicts for a job.
struct Report {
  std::string method;  // or the scan pattern; empty for masks from elsewhere
  int layers = 0;
  double exposure_s = 0;         // of the last layer
  double bottom_exposure_s = 0;  // of the first
  Score score;
  double print_time_s = 0;
  std::vector<std::string> warnings;
  std::vector<MethodFigure> figures = {};
  Findings findings = {};
  // Over 1 if the score is an estimate from one layer in so many. Such a report is never stored.
  int stride = 1;

  double ResinMl() const { return score.CuredMm3() / 1000; }
  // The value of one of the figures, or 0.
  double Figure(std::string_view key) const;
  bool operator==(const Report&) const = default;
};

// Its label, and its value with any unit.
std::array<std::string, 2> DescribeFigure(const MethodFigure& figure);

}  // namespace vatplan
