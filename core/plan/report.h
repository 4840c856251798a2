#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/dose/findings.h"
#include "core/dose/score.h"
#include "core/masks/method.h"

namespace vatplan {

// The mean surface error on nine in ten of the printers that the ranges allow.
struct ErrorRange {
  double low_um = 0;
  double typical_um = 0;
  double high_um = 0;

  bool operator==(const ErrorRange&) const = default;
};

// How sure a prediction is, where the figures have ranges.
struct Uncertainty {
  ErrorRange error;
  // Of the masks that an ordinary slicer writes. Absent where the job is that, or came from a file.
  std::optional<ErrorRange> plain_error = std::nullopt;
  // The share of the printers on which this job has less error than those.
  double better_share = 0;
  // One of kFigureKeys: the figure whose range costs most.
  std::string measure_first = {};
  // One white exposure in multiples of Ec, on the weakest printer and on the strongest.
  std::array<double, 2> dose_range = {};
  // Whether that comes from taking the exposure to print well.
  bool dose_from_exposure = false;

  bool operator==(const Uncertainty&) const = default;
};

// What the simulation predicts for a job. With ranges, the score is the typical printer's.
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
  // Absent if every figure is exact.
  std::optional<Uncertainty> uncertainty = std::nullopt;

  // It has no width if every figure is exact.
  ErrorRange Error() const;
  double ResinMl() const { return score.CuredMm3() / 1000; }
  // The value of one of the figures, or 0.
  double Figure(std::string_view key) const;
  bool operator==(const Report&) const = default;
};

// Such as "12 to 40".
std::string RangeText(const ErrorRange& range);
// What the figure of Uncertainty::measure_first is, and how to measure it. Empty for no figure.
std::string MeasuringAdvice(std::string_view figure);
// What the prediction takes the dose to be, and why.
std::string DoseText(const Uncertainty& uncertainty);

// Labels and sentences for all of it.
std::vector<std::array<std::string, 2>> DescribeUncertainty(const Uncertainty& uncertainty);

// Its label, and its value with any unit.
std::array<std::string, 2> DescribeFigure(const MethodFigure& figure);

}  // namespace vatplan
