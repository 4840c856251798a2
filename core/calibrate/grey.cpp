#include <algorithm>

#include "core/base/error.h"
#include "core/base/least_squares.h"
#include "core/calibrate/step.h"

namespace vatplan {
namespace {

// How a panel turns a grey into one of its levels, from 0 to 1.
struct Quantiser {
  int levels = 256;
  bool truncates = false;

  double operator()(double grey) const {
    return (truncates ? std::floor(grey * levels / 256) : std::round(grey * (levels - 1) / 255)) /
           (levels - 1);
  }
};

// A power law with a little room to bend. The values are black, white, gamma and the bend.
double SmoothLight(std::span<const double> values, double level) {
  return values[0] + (values[1] - values[0]) * std::pow(level, std::clamp(values[2], 0.1, 8.0)) *
                         std::exp(values[3] * (1 - level));
}

CurveFit FitSmooth(const Polyline& points, const Quantiser& level_of, bool bends) {
  return FitCurve(
      [&](std::span<const double> values) {
        std::vector<double> errors;
        for (const auto& [grey, light] : points)
          errors.push_back(SmoothLight(values, level_of(grey)) - light);
        errors.push_back((bends ? 1e-4 : 1e3) * values[3]);
        return errors;
      },
      {0, 1, 1.5, 0});
}

// Fewer levels are believed only if their steps explain the readings much better.
Quantiser FindLevels(const Polyline& points) {
  std::pair best(FitSmooth(points, {}, true).SumOfSquares() / 2 - 1e-12, Quantiser());
  for (int levels = 2; levels < 256; levels *= 2) {
    for (const bool truncates : {false, true}) {
      const double misfit = FitSmooth(points, {levels, truncates}, true).SumOfSquares();
      if (misfit < best.first) best = {misfit, {levels, truncates}};
    }
  }
  return best.second;
}

// Pools neighbours that fall, or that share a level, into their mean.
Polyline Monotone(const Polyline& points, const Quantiser& level_of) {
  std::vector<std::pair<Point2, double>> pools;
  for (const auto& [grey, light] : points) {
    pools.push_back({{level_of(grey), light}, 1});
    while (pools.size() > 1) {
      const auto [last, last_count] = pools.back();
      auto& [before, count] = pools.end()[-2];
      if (before[1] < last[1] && before[0] < last[0] - 1e-9) break;
      before = 1 / (count + last_count) * (count * before + last_count * last);
      count += last_count;
      pools.pop_back();
    }
  }
  Polyline knots;
  for (const auto& [knot, count] : pools) knots.push_back(knot);
  return knots;
}

Calibration FitGreyTable(const Table& table, const CalibrationInput& input) {
  const int grey_column = table.Require({"grey", "gray", "level", "pixel"}, "grey");
  const std::vector<double> greys = table.Numbers(grey_column);
  const std::vector<double> lights = LightIn(
      table, table.Require(
                 {"rc", "rctime", "reading", "light", "irradiance", "intensity", "power", "value"},
                 "reading", grey_column));
  const double brightest = *std::max_element(lights.begin(), lights.end());
  Polyline points;
  for (int row = 0; row < table.row_count(); ++row) {
    if (greys[row] < 0 || greys[row] > 255 || greys[row] != std::round(greys[row]))
      Fail("line {}: a grey is a whole number from 0 to 255.", table.LineOf(row));
    points.push_back({greys[row], lights[row] / brightest});
  }
  std::sort(points.begin(), points.end());
  if (points.size() < 5 || points.size() > 2000 || points.front()[0] != 0 ||
      points.back()[0] != 255) {
    Fail("it takes 5 to 2000 readings, with the greys 0 and 255 among them.");
  }
  if (!(brightest > 0 && points.back()[1] > 2 * points.front()[1]))
    Fail("white is not twice as bright as black. If these are RC times, head their column rc_us.");

  int neighbours = 0;
  for (size_t i = 1; i < points.size(); ++i)
    neighbours += points[i][0] == points[i - 1][0] + 1 ? 1 : 0;
  const bool shows_levels = neighbours >= 16;
  const Quantiser level_of =
      shows_levels ? FindLevels(points) : Quantiser{input.settings.printer.grey_levels};
  const CurveFit power_law = FitSmooth(points, level_of, false);
  const double gamma = std::clamp(power_law.parameters[2], 0.2, 5.0);
  Polyline knots = Monotone(points, level_of);
  if (knots.size() < 2) Fail("the light does not grow with the grey.");
  knots.front()[0] = 0;
  knots.back()[0] = 1;
  const double black = knots.front()[1];
  const double white = knots.back()[1];
  // Between readings it follows the power law.
  const auto light_at = [&](double level) {
    const auto above = std::partition_point(knots.begin() + 1, knots.end() - 1,
                                            [&](const Point2& knot) { return knot[0] < level; });
    const double from = std::pow(above[-1][0], gamma);
    return std::lerp(above[-1][1], (*above)[1],
                     (std::pow(level, gamma) - from) / (std::pow((*above)[0], gamma) - from));
  };

  Calibration result = {input.settings};
  Printer& printer = result.settings.printer;
  printer.gamma = SixDigits(gamma);
  printer.gamma_range = {};
  printer.grey_levels = level_of.levels;
  printer.black_level = SixDigits(std::max(0.0, black / white));
  printer.library.grey_curve.clear();
  for (int grey = 0; grey < 256; ++grey) {
    printer.library.grey_curve.push_back(
        SixDigits((light_at(level_of(grey)) - black) / (white - black)));
    result.curve.push_back({1.0 * grey, light_at(level_of(grey)) / white});
  }
  result.x_label = "grey";
  result.y_label = "light, over white";
  for (const auto& [grey, light] : points)
    result.readings.push_back(
        {grey, light / white, SmoothLight(power_law.parameters, level_of(grey)) / white});
  const double factor = StudentFactor(static_cast<int>(points.size()) - 3);
  const auto around = [&](double value, int parameter) {
    return Point2{std::max(0.0, value - factor * power_law.StandardError(parameter)),
                  value + factor * power_law.StandardError(parameter)};
  };
  result.findings = {
      {"gamma", "Nearest gamma", gamma, "", around(gamma, 2)},
      {"black_level", "Black level", printer.black_level, "", around(printer.black_level, 0)},
      {"grey_levels", "Levels", 1.0 * level_of.levels},
      {"residual_percent", "RMS off that gamma", 100 * result.RmsResidual(), "%"}};
  if (!shows_levels)
    result.notes.emplace_back(
        "The number of levels is the profile's. To measure it, read 17 or more neighbouring "
        "greys.");
  return result;
}

}  // namespace

Calibration FitGrey(const CalibrationInput& input, Execution& /*execution*/) {
  return FitTable(input, FitGreyTable);
}

}  // namespace vatplan
