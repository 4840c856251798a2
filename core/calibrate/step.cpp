#include "core/calibrate/step.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/gauge_form.h"
#include "core/plan/profiles.h"
#include "core/plan/setting_table.h"

namespace vatplan {

namespace {

std::string GreyForm(const Settings& /*settings*/) {
  std::string form = "grey,reading\n";
  for (int grey = 0; grey <= 256; grey += 32) form += fmt::format("{},\n", std::min(grey, 255));
  return form;
}

std::string EnergyForm(const Settings& /*settings*/) {
  std::string form = "place,row,col,reading\n";
  for (int place = 0; place < 9; ++place) {
    form +=
        fmt::format("{} {},{},{},\n", std::array{"Far", "Middle", "Near"}[place / 3],
                    std::array{"left", "centre", "right"}[place % 3], place / 3 + 1, place % 3 + 1);
  }
  return form;
}

}  // namespace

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
       WorkingCurvePrint,
       WorkingCurveForm},
      {"coupon",
       "Caliper coupon",
       "Without a sensor or a microscope: print the coupon, measure its roofs and walls with "
       "calipers, and fill in the "
       "form, which records the exposure and the layer height.",
       FitCoupon,
       true,
       true,
       {{"caliper-um", "Caliper error", "µm", 0.1, 200,
         "The standard deviation of a reading; 10 by default."}},
       CouponPrint,
       CouponForm},
      {"grey",
       "Grey response",
       "Give the light at several greys, with 0 and 255. A run of neighbouring greys shows how "
       "many levels the panel has.",
       FitGrey,
       true,
       false,
       {},
       nullptr,
       GreyForm},
      {"energy",
       "Energy",
       "Give a meter's readings of a white panel: a grid as seen from above, with the far row "
       "first, or a list with rows "
       "and columns. One absolute reading sets the scale.",
       FitEnergy,
       true,
       false,
       {{"centre-mw-cm2", "At the centre", "mW/cm²", 0.001, 10000,
         "An absolute reading in the middle of the panel."}},
       nullptr,
       EnergyForm},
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
      {"gauge",
       "Gauge",
       "Print the gauge flat on the platform, with no supports and no changes. Wash and cure it as "
       "usual, and fill in the form: lengths with calipers, and counts by eye. Leave empty "
       "whatever broke.",
       FitGauge,
       true,
       true,
       {},
       GaugePrint,
       [](const Settings& settings) { return GaugeFormCsv({GaugeSetupOf(settings)}); }},
      {"part", "Any printed part",
       "Measure a part that you printed from a saved plan, between two opposite faces. Or say that "
       "a hole closed or stayed open, or that a pin is missing or present. A length of 20 mm or "
       "more gives the shrinkage.",
       FitPart, true, true},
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
  // It sets ranges of its own, to which an earlier posterior does not belong.
  if (step.fit == FitWorkingCurve) result.settings.resin.learned = {};
  const auto credit = [&](std::string& source) {
    const std::string note = fmt::format("Calibrated: {}.", step.name);
    if (source.find(note) == std::string::npos)
      source = note + (source.empty() ? "" : " Otherwise: ") + source;
  };
  if (step.changes_printer) credit(result.settings.printer.source);
  if (step.changes_resin) credit(result.settings.resin.source);
  Within("the readings give a profile that cannot be right", [&] {
    ReadPrinter(PrinterText(result.settings.printer));
    ReadResin(ResinText(result.settings.resin));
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

bool IsLeftEmpty(std::string_view cell) {
  constexpr std::array<std::string_view, 12> kWords = {"",  "-",  "--",  "–",    "—",     "?",
                                                       "x", "na", "n/a", "#n/a", "broke", "broken"};
  return std::find(kWords.begin(), kWords.end(), Lowercase(Trim(cell))) != kWords.end();
}

double LengthMmAt(const Table& table, int row, int column) {
  const auto [number, unit] = table.QuantityAt(row, column);
  if (unit == "in" || unit == "\"") return 25.4 * number;
  for (const TableUnit& known : kLengthsInUm) {
    if (unit == known.name) return number * known.size / 1000;
  }
  if (!unit.empty())
    Fail("line {}: \"{}\" is no unit of length. Use mm.", table.LineOf(row), Printable(unit));
  const std::string heading = table.HeadingOf(column);
  for (const std::string_view word : Split(heading, " _()[],/")) {
    for (const TableUnit& known : kLengthsInUm) {
      if (word == known.name) return number * known.size / 1000;
    }
  }
  return number;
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
