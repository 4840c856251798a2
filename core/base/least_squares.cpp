#include "core/base/least_squares.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Cholesky>
#include <numeric>

namespace vatplan {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

VectorXd SolveSymmetric(const MatrixXd& matrix, const VectorXd& right) {
  return matrix.ldlt().solve(right);
}

VectorXd SolveNonNegative(const MatrixXd& gram, const VectorXd& right) {
  const Eigen::Index count = right.size();
  VectorXd x = VectorXd::Zero(count);
  std::vector<bool> free(count);
  for (Eigen::Index round = 0; round < 3 * count; ++round) {
    Eigen::Index steepest = -1;
    double slope = 1e-9 * right.cwiseAbs().maxCoeff();
    for (Eigen::Index i = 0; i < count; ++i) {
      const double own = right[i] - gram.col(i).dot(x);
      if (!free[i] && own > slope) std::tie(steepest, slope) = std::pair(i, own);
    }
    if (steepest < 0) break;
    free[steepest] = true;
    for (Eigen::Index blocked = 0; blocked >= 0;) {
      MatrixXd held = gram;
      VectorXd pulled = right;
      for (Eigen::Index i = 0; i < count; ++i) {
        for (Eigen::Index j = 0; j < count && !free[i]; ++j) held(i, j) = held(j, i) = i == j;
        if (!free[i]) pulled[i] = 0;
      }
      const VectorXd goal = SolveSymmetric(held, pulled);
      double share = 1;
      blocked = -1;
      for (Eigen::Index i = 0; i < count; ++i) {
        if (!free[i] || goal[i] >= 0 || x[i] / (x[i] - goal[i]) > share) continue;
        share = x[i] / (x[i] - goal[i]);
        blocked = i;
      }
      x = (x + share * (goal - x)).cwiseMax(0);
      if (blocked >= 0) free[blocked] = false;
    }
  }
  return x;
}

double SquaredLength(const std::vector<double>& values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

struct NormalEquations {
  explicit NormalEquations(Eigen::Index count)
      : gram(MatrixXd::Zero(count, count)), right(VectorXd::Zero(count)) {}

  void Add(const double* row, double wanted, double weight) noexcept {
    for (Eigen::Index i = 0; i < right.size(); ++i) {
      if (row[i] == 0) continue;
      right[i] += weight * row[i] * wanted;
      for (Eigen::Index j = 0; j < right.size(); ++j) gram(j, i) += weight * row[i] * row[j];
    }
  }

  MatrixXd gram;
  VectorXd right;
};

NormalEquations Linearise(const Residuals& residuals, const CurveFit& fit) {
  constexpr double kStep = 1e-6;
  Image<double> slopes(static_cast<int>(fit.parameters.size()),
                       static_cast<int>(fit.residuals.size()));
  for (int i = 0; i < slopes.width; ++i) {
    std::vector<double> moved = fit.parameters;
    moved[i] += kStep;
    const std::vector<double> changed = residuals(moved);
    for (int row = 0; row < slopes.height; ++row) {
      slopes.at(i, row) = (changed[row] - fit.residuals[row]) / kStep;
    }
  }
  NormalEquations equations(slopes.width);
  for (int row = 0; row < slopes.height; ++row) {
    equations.Add(&slopes.at(0, row), -fit.residuals[row], 1);
  }
  return equations;
}

}  // namespace

std::vector<double> SolveBounded(const Image<double>& matrix, std::span<const RowGoal> goals) {
  constexpr double kStiffness = 300;
  NormalEquations equations(matrix.width);
  equations.gram.diagonal().array() += 1e-9;
  for (int row = 0; row < matrix.height; ++row) {
    equations.Add(&matrix.at(0, row), goals[row].wanted, goals[row].weight);
  }
  std::vector<bool> pressed(matrix.height);
  while (true) {
    const VectorXd x = SolveNonNegative(equations.gram, equations.right);
    int worst = -1;
    double excess = 0;
    for (int row = 0; row < matrix.height; ++row) {
      const double own =
          std::inner_product(x.data(), x.data() + x.size(), &matrix.at(0, row), -goals[row].most);
      if (!pressed[row] && own > excess) std::tie(worst, excess) = std::pair(row, own);
    }
    if (worst < 0) return {x.data(), x.data() + x.size()};
    pressed[worst] = true;
    equations.Add(&matrix.at(0, worst), goals[worst].most, kStiffness);
  }
}

double CurveFit::SumOfSquares() const { return SquaredLength(residuals); }

double CurveFit::StandardError(int parameter) const {
  const double spare = static_cast<double>(residuals.size()) - unit_covariance.width;
  return std::sqrt(unit_covariance.at(parameter, parameter) * SumOfSquares() /
                   std::max(1.0, spare));
}

CurveFit FitCurve(const Residuals& residuals, std::vector<double> start) {
  constexpr int kMostSteps = 100;
  constexpr double kMostDamping = 1e8;
  const int count = static_cast<int>(start.size());
  CurveFit fit = {std::move(start), {}, Image<double>(count, count)};
  fit.residuals = residuals(fit.parameters);
  NormalEquations equations = Linearise(residuals, fit);
  double damping = 1e-3;
  for (int step = 0; step < kMostSteps && damping < kMostDamping; ++step) {
    MatrixXd damped = equations.gram;
    damped.diagonal().array() += damping * (equations.gram.trace() / count + 1e-30);
    const VectorXd change = SolveSymmetric(damped, equations.right);
    std::vector<double> moved = fit.parameters;
    for (int i = 0; i < count; ++i) moved[i] += change[i];
    std::vector<double> changed = residuals(moved);
    const bool better = SquaredLength(changed) < fit.SumOfSquares();
    damping *= better ? 0.1 : 10;
    if (!better) continue;
    const bool settled = SquaredLength(changed) > (1 - 1e-7) * fit.SumOfSquares() && damping < 1e-3;
    fit.parameters = std::move(moved);
    fit.residuals = std::move(changed);
    equations = Linearise(residuals, fit);
    if (settled || change.norm() < 1e-8) break;
  }
  equations.gram.diagonal().array() += 1e-12 * equations.gram.trace() + 1e-30;
  for (int i = 0; i < count; ++i) {
    const VectorXd column = SolveSymmetric(equations.gram, VectorXd::Unit(count, i));
    std::copy_n(column.data(), count, &fit.unit_covariance.at(0, i));
  }
  return fit;
}

}  // namespace vatplan
