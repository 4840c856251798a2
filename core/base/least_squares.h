#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/base/image.h"

namespace vatplan {

// One row of a linear problem: `row of the matrix` · x should be `wanted`, and at most `most`.
struct RowGoal {
  double wanted = 0;
  double weight = 1;
  double most = 1e30;
};

// The x >= 0 with the least weighted squared error, by Lawson and Hanson's method. The upper bounds
// are stiff penalties, so one that cannot be met gives way.
std::vector<double> SolveBounded(const Image<double>& matrix, std::span<const RowGoal> goals);

struct CurveFit {
  std::vector<double> parameters;
  std::vector<double> residuals;
  // Of the parameters, for residuals of variance 1. What the data leave open comes out huge.
  Image<double> unit_covariance;

  double SumOfSquares() const;
  // From the scatter of the residuals.
  double StandardError(int parameter) const;
};

using Residuals = std::function<std::vector<double>(std::span<const double> parameters)>;

// Levenberg and Marquardt's method. The parameters should be scaled so that 1 is a large change.
CurveFit FitCurve(const Residuals& residuals, std::vector<double> start);

}  // namespace vatplan
