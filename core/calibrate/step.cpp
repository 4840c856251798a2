#include "core/calibrate/step.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {

std::optional<double> CalibrationInput::Option(const std::string& flag) const {
  const auto found = options.find(flag);
  return found == options.end() ? std::nullopt : std::optional(found->second);
}

std::string Calibration::Finding::Text() const {
  std::string text = fmt::format("{:.4g}{}{}", value, unit.empty() || unit == "%" ? "" : " ", unit);
  return interval ? text + fmt::format(" ({:.4g} to {:.4g})", (*interval)[0], (*interval)[1])
                  : text;
}

double Calibration::RmsResidual() const {
  double sum = 0;
  for (const Reading& reading : readings) sum += std::pow(reading.measured - reading.fitted, 2);
  return std::sqrt(sum / static_cast<double>(std::max<size_t>(1, readings.size())));
}

std::span<const CalibrationStep> CalibrationSteps() {
  static const std::vector<CalibrationStep> kSteps = {
      {"working-curve",
       "Working curve",
       "Print the test job with the platform taken off. Rinse its pads, measure how thick each is, "
       "and fill in the form. "
       "Without the printer's true irradiance, the result holds on that printer alone. A second "
       "table is only predicted, as a check.",
       FitWorkingCurve,
       false,
       true,
       {},
       WorkingCurvePrint},
      {"coupon",
       "Caliper coupon",
       "Without a sensor or a microscope: print the coupon, measure its roofs and walls with "
       "calipers, and fill in the "
       "form. Keep the exposure and the layer height that it was made with.",
       FitCoupon,
       true,
       true,
       {{"caliper-um", "Caliper error", "µm", 0.1, 200,
         "The standard deviation of a reading; 10 by default."}},
       CouponPrint},
      {"grey", "Grey response",
       "Give the light at several greys, with 0 and 255. A run of neighbouring greys shows how "
       "many levels the panel has.",
       FitGrey},
      {"energy",
       "Energy",
       "Give a meter's readings of a white panel: a grid as seen from above, with the far row "
       "first, or a list with rows "
       "and columns. One absolute reading sets the scale.",
       FitEnergy,
       true,
       false,
       {{"centre-mw-cm2", "At the centre", "mW/cm²", 0.001, 10000,
         "An absolute reading in the middle of the panel."}}},
      {"spots",
       "Spots",
       "Give photos of single pixels on an even grid, named like x100_y60.png. Add _g128 for a "
       "grey, _dark for a dark "
       "frame or _2x2 for a block of four. One named ruler gives the scale.",
       FitSpots,
       true,
       false,
       {{"tick-um", "Ruler's ticks", "µm", 0.1, 10000,
         "The distance between the ruler's marks; 100 by default."},
        {"dot-um", "Or the scale", "µm", 0.01, 1000,
         "The size of one of the camera's pixels at the resin."},
        {"staged", "Staged", "", 0, 1,
         "1 if a stage centred each photo on its pixel's ideal place, so that shifts are the "
         "lens's distortion."}}},
  };
  return kSteps;
}

Calibration Calibrate(const CalibrationStep& step, const CalibrationInput& input,
                      Execution& execution) {
  CheckSettings(input.settings);
  for (const CalibrationOption& option : step.options) {
    const double value = input.Option(std::string(option.flag)).value_or(option.least);
    if (!(value >= option.least && value <= option.most)) {
      Fail("{} (--{}): use a number from {:g} to {:g}.", option.label, option.flag, option.least,
           option.most);
    }
  }
  if (input.files.empty()) Fail("there are no readings. {}", step.guide);
  execution.BeginStage("Fitting", 1);
  Calibration result = step.fit(input, execution);
  const auto credit = [&](std::string& source) {
    const std::string note = fmt::format("Calibrated: {}.", step.name);
    if (source.find(note) == std::string::npos)
      source = note + (source.empty() ? "" : " Otherwise: ") + source;
  };
  if (step.changes_printer) credit(result.settings.printer.source);
  if (step.changes_resin) credit(result.settings.resin.source);
  Within("the readings give a profile that cannot be right", [&] {
    ReadPrinter(PrinterText(result.settings.printer));
    CheckSettings(result.settings);
  });
  return result;
}

Calibration FitTable(const CalibrationInput& input,
                     Calibration (*fit)(const Table&, const CalibrationInput&)) {
  if (input.files.size() > 1) Fail("this step takes one table, not {}.", input.files.size());
  return Within(Printable(input.files[0].name),
                [&] { return fit(Table(input.files[0].bytes), input); });
}

double LightOfRcTime(double rc_time) {
  constexpr double kSensitivity = 0.8;
  return std::pow(rc_time, -1 / kSensitivity);
}

std::vector<double> LightIn(const Table& table, int column) {
  std::vector<double> lights = table.Numbers(column);
  const bool timed = table.Find({"rc", "rctime"}) == column;
  for (int row = 0; row < table.row_count() && timed; ++row) {
    if (lights[row] <= 0) Fail("line {}: an RC time is above 0.", table.LineOf(row));
    lights[row] = LightOfRcTime(lights[row]);
  }
  return lights;
}

double StudentFactor(int freedom) {
  constexpr std::array kFew = {12.706, 4.303, 3.182, 2.776};
  if (freedom <= static_cast<int>(kFew.size())) return kFew[std::max(1, freedom) - 1];
  // Fisher's expansion.
  return 1.96 + (2.372 + (2.823 + 2.556 / freedom) / freedom) / freedom;
}

void Narrow(double measured, const Point2& interval, double least_share, double& figure,
            FigureRange& range) {
  const FigureRange before = Bounded(figure, range);
  figure = SixDigits(measured);
  range = {};
  if (before.low == before.high) return;
  Point2 ends = {std::min(figure * (1 - least_share), std::max(interval[0], figure / 3)),
                 std::max(figure * (1 + least_share), std::min(interval[1], figure * 3))};
  // What was known still holds, unless the measurement says otherwise.
  if (figure >= before.low && figure <= before.high) {
    ends = {std::max(before.low, std::min(ends[0], interval[0])),
            std::min(before.high, std::max(ends[1], interval[1]))};
  }
  if (ends[0] < ends[1])
    range = {std::min(figure, SixDigits(ends[0])), figure, std::max(figure, SixDigits(ends[1]))};
}

void NoteTimedEc(Settings& settings) {
  const Printer& printer = settings.printer;
  const bool guessed = printer.irradiance_range.Holds(printer.irradiance_mw_cm2);
  settings.resin.timed_on = guessed ? printer.name : "";
  settings.resin.timed_at_mw_cm2 = guessed ? printer.irradiance_mw_cm2 : 0;
}

double SixDigits(double value) { return ParseNumber(fmt::format("{:.6g}", value)).value_or(value); }

}  // namespace vatplan
