#include <algorithm>
#include <numbers>

#include "core/base/error.h"
#include "core/base/least_squares.h"
#include "core/base/text.h"
#include "core/calibrate/step.h"

namespace vatplan {
namespace {

// Exposures in mJ/cm², and depths in micrometres.
Polyline CurvePoints(const NamedFile& file, double irradiance_mw_cm2) {
  return Within(Printable(file.name), [&] {
    const Table table(file.bytes);
    const int depth = table.Require({"depth", "thickness", "height", "cd"}, "cure_depth_um");
    const int exposure =
        table.Require({"exposure", "dose", "energy", "time", "seconds"}, "exposure_s", depth);
    const double per_s = irradiance_mw_cm2;
    const std::array<TableUnit, 8> units = {{{"s", per_s},
                                             {"mj/cm2", 1},
                                             {"ms", per_s / 1000},
                                             {"sec", per_s},
                                             {"seconds", per_s},
                                             {"min", 60 * per_s},
                                             {"j/cm2", 1000},
                                             {"mj/mm2", 100}}};
    const std::vector<double> exposures = table.Numbers(exposure, units);
    const std::vector<double> depths = table.Numbers(depth, kLengthsInUm);
    Polyline points;
    for (int row = 0; row < table.row_count(); ++row) {
      if (exposures[row] <= 0 || depths[row] < 0)
        Fail("line {}: an exposure is above 0, and a depth is not below it.", table.LineOf(row));
      // A pad that did not cure says only that its exposure was under Ec.
      if (depths[row] > 0) points.push_back({exposures[row], depths[row]});
    }
    return points;
  });
}

// Every layer has one exposure, which any printer can do. A pad is lit in this many.
constexpr std::array kPadLayers = {2, 3, 4, 6, 9, 13, 19, 28};

double PadExposureS(const Settings& settings) {
  return std::max(
      0.01, std::round(75 * settings.resin.ec_mj_cm2 / settings.printer.irradiance_mw_cm2) / 100);
}

}  // namespace

Calibration FitWorkingCurve(const CalibrationInput& input, Execution& /*execution*/) {
  if (input.files.size() > 2)
    Fail("this step takes one table to fit, and perhaps one to check it.");
  const double irradiance = input.settings.printer.irradiance_mw_cm2;
  const Polyline points = CurvePoints(input.files[0], irradiance);
  const std::string name = Printable(input.files[0].name);
  const auto count = static_cast<double>(points.size());
  Point2 mean = {0, 0};
  for (const auto& [exposure, depth] : points)
    mean = mean + 1 / count * Point2{std::log(exposure), depth};
  double spread = 0;
  double rise = 0;
  for (const auto& [exposure, depth] : points) {
    spread += std::pow(std::log(exposure) - mean[0], 2);
    rise += (std::log(exposure) - mean[0]) * (depth - mean[1]);
  }
  if (count < 3 || spread < 1e-9)
    Fail("{}: it takes three cured pads, at two exposures or more.", name);
  if (rise <= 0) Fail("{}: the depth does not grow with the exposure. Check the columns.", name);
  const double dp_um = rise / spread;
  const double log_ec = mean[0] - mean[1] / dp_um;
  const auto depth_at = [&](double exposure) { return dp_um * (std::log(exposure) - log_ec); };

  Calibration result = {input.settings};
  result.x_label = "exposure, mJ/cm²";
  result.y_label = "cured depth, µm";
  for (const auto& [exposure, depth] : points)
    result.readings.push_back({exposure, depth, depth_at(exposure)});
  const double longest = (*std::max_element(points.begin(), points.end()))[0];
  for (int i = 0; i <= 50; ++i) {
    const double exposure = std::exp(std::lerp(log_ec, std::log(longest), i / 50.0));
    result.curve.push_back({exposure, depth_at(exposure)});
  }
  const double scatter = StudentFactor(static_cast<int>(count) - 2) * result.RmsResidual() *
                         std::sqrt(count / (count - 2));
  const double dp_reach = scatter / std::sqrt(spread);
  // Of ln Ec plus `slope` times ln Dp, to first order.
  const auto log_reach = [&](double slope) {
    return std::hypot(scatter / std::sqrt(count), (mean[0] - log_ec + slope) * dp_reach) / dp_um;
  };
  const auto around = [](double value, double reach) {
    return value * Point2{std::exp(-reach), std::exp(reach)};
  };
  const Point2 dp_interval = {dp_um - dp_reach, dp_um + dp_reach};
  const double ec = std::exp(log_ec);
  result.findings = {{"dp_um", "Dp", dp_um, "µm", dp_interval},
                     {"ec_mj_cm2", "Ec", ec, "mJ/cm²", around(ec, log_reach(0))},
                     {"absorbance_um", "Absorbance", std::numbers::ln10 * dp_um, "µm",
                      std::numbers::ln10 * dp_interval},
                     {"gel_dose_mj_cm3", "Gel dose", 1e4 * ec / dp_um, "mJ/cm³",
                      around(1e4 * ec / dp_um, log_reach(-1))},
                     {"residual_um", "RMS residual", result.RmsResidual(), "µm"}};
  if (input.files.size() == 2) {
    Calibration check;
    for (const auto& [exposure, depth] : CurvePoints(input.files[1], irradiance))
      check.readings.push_back({exposure, depth, depth_at(exposure)});
    if (check.readings.empty())
      Fail("{}: it has no cured pad to check against.", Printable(input.files[1].name));
    result.findings.push_back(
        {"validation_error_um", "RMS error on the check", check.RmsResidual(), "µm"});
  }
  result.notes = {
      fmt::format("Times count as {:g} mW/cm². Ec is as far off as that is.", irradiance)};
  // A line through a few pads fits better than the next print will: lamps warm up, and resin ages.
  Resin& resin = result.settings.resin;
  Narrow(dp_um, dp_interval, 0.05, resin.dp_um, resin.dp_range);
  Narrow(ec, around(ec, log_reach(0)), 0.1, resin.ec_mj_cm2, resin.ec_range);
  resin.timed_on.clear();
  resin.timed_at_mw_cm2 = 0;
  if (CurvePoints(input.files[0], 2 * irradiance) != points) NoteTimedEc(result.settings);
  return result;
}

std::string WorkingCurveForm(const Settings& settings) {
  std::string form = "pad,exposure_s,cure_depth_um\n";
  for (size_t pad = 0; pad < kPadLayers.size(); ++pad)
    form += fmt::format("{},{:g},\n", pad + 1, kPadLayers[pad] * PadExposureS(settings));
  return form;
}

TestPrint WorkingCurvePrint(const Settings& settings, Execution& /*execution*/) {
  constexpr int kColumns = 4;
  if (settings.printer.laser()) Fail("the test job is made of masks.");
  TestPrint print = {{{"working-curve", nullptr}, settings, {}, std::nullopt},
                     WorkingCurveForm(settings)};
  Settings& own = print.plan.settings;
  const double exposure_s = PadExposureS(settings);
  own.printer.process = "layered";
  own.process = {};
  own.process.exposure_s = exposure_s;
  own.process.bottom_layers = 0;
  const Panel panel = PanelOf(own.printer);
  // A pad is 20 units wide, and its number is a row of notches.
  const int unit = std::min(
      {static_cast<int>(std::ceil(400 / panel.pitch_x_um)), panel.width / 100, panel.height / 50});
  if (unit < 1) Fail("the panel is too small for the test job.");
  for (int layer = 0; layer < kPadLayers.back(); ++layer) {
    GreyImage& mask = print.plan.stack.masks.emplace_back();
    for (int y = 0; y < 45 * unit; ++y) {
      mask.BeginRow(panel.height / 2 - 22 * unit + y);
      const int down = y / unit % 25;
      for (int x = 0; x <= 95 && down < 20; ++x) {
        const int pad = y / unit / 25 * kColumns + x / 25;
        const bool notch = down < 2 && x % 25 % 2 == 1 && x % 25 / 2 <= pad;
        mask.SetFrom(panel.width / 2 + (x - 47) * unit,
                     x % 25 < 20 && layer < kPadLayers[pad] && !notch ? 255 : 0);
      }
    }
    print.plan.stack.exposures_s.push_back(exposure_s);
  }
  return print;
}

}  // namespace vatplan
