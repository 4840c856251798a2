#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/formats/table.h"
#include "core/plan/plan.h"

namespace vatplan {

struct NamedFile {
  std::string name;
  std::string bytes;
};

struct CalibrationInput {
  Settings settings;
  std::vector<NamedFile> files;
  // By flag. Those that were not given are absent.
  std::map<std::string, double> options = {};
  // For the step that learns from a part: the plan that printed it.
  std::shared_ptr<const Plan> printed = nullptr;

  std::optional<double> Option(const std::string& flag) const;
};

struct Calibration {
  struct Finding {
    std::string key;  // with its unit
    std::string label;
    double value;
    std::string unit = "";
    // It has 95% confidence.
    std::optional<Point2> interval = std::nullopt;
    // The same before the readings.
    std::optional<Point2> before = std::nullopt;

    std::string Text() const;
  };

  // One reading, and what the fit makes of it.
  struct Reading {
    double x;
    double measured;
    double fitted;
  };

  // One reading of a print, beside what the posterior predicts for it.
  struct Check {
    // The chances of a slip from which a reading is questioned, and from which it has no say.
    static constexpr double kDoubted = 0.3;
    static constexpr double kLeftOut = 0.8;

    std::string name;
    // In words.
    std::string reading;
    std::string predicted = {};
    // In millimetres, as a count, or as the chance of a yes.
    double value = 0;
    double predicted_value = 0;
    double slip_chance = 0;
  };

  // With what was found.
  Settings settings;
  std::vector<Finding> findings = {};
  std::vector<std::string> notes = {};
  std::string x_label = {};
  std::string y_label = {};
  std::vector<Reading> readings = {};
  Polyline curve = {};
  // Each photographed spot, as a table.
  std::string details_csv = {};
  // For the steps that fit a posterior.
  std::vector<Check> checks = {};
  std::string readings_csv = {};

  double RmsResidual() const;
};

// A job to print, and the table to fill in from it.
struct TestPrint {
  Plan plan;
  std::string form_csv;
  // Where each reading is taken, if the step says.
  std::string probes_json = {};
};

struct CalibrationOption {
  std::string_view flag;
  std::string_view label;
  std::string_view unit;
  double least;
  double most;
  std::string_view help;
};

// A row in CalibrationSteps() is all that the command line and the planner need.
struct CalibrationStep {
  std::string_view name;
  std::string_view title;
  std::string_view guide;
  Calibration (*fit)(const CalibrationInput&, Execution&);
  bool changes_printer = true;
  bool changes_resin = false;
  std::vector<CalibrationOption> options = {};
  // Null for a step that the bridge can measure instead.
  TestPrint (*print)(const Settings&, Execution&) = nullptr;
  // An empty table to fill in, with a header and no quotes. Each row starts with its name, and its
  // last cell takes the reading. Null for a step that has none.
  std::string (*form)(const Settings&) = nullptr;
};

std::span<const CalibrationStep> CalibrationSteps();

// Checks the options, fits, and checks that the profiles can be stored. Throws Error.
Calibration Calibrate(const CalibrationStep& step, const CalibrationInput& input,
                      Execution& execution);

// The steps' own functions.
Calibration FitSpots(const CalibrationInput& input, Execution& execution);
Calibration FitEnergy(const CalibrationInput& input, Execution& execution);
Calibration FitGrey(const CalibrationInput& input, Execution& execution);
Calibration FitWorkingCurve(const CalibrationInput& input, Execution& execution);
Calibration FitCoupon(const CalibrationInput& input, Execution& execution);
Calibration FitGauge(const CalibrationInput& input, Execution& execution);
Calibration FitPart(const CalibrationInput& input, Execution& execution);
std::string WorkingCurveForm(const Settings& settings);
std::string CouponForm(const Settings& given);
TestPrint GaugePrint(const Settings& given, Execution& execution);
TestPrint WorkingCurvePrint(const Settings& settings, Execution& execution);
TestPrint CouponPrint(const Settings& given, Execution& execution);

inline constexpr std::array<TableUnit, 8> kLengthsInUm = {{{"um", 1},
                                                           {"mm", 1000},
                                                           {"micron", 1},
                                                           {"microns", 1},
                                                           {"cm", 1e4},
                                                           {"inch", 25400},
                                                           {"inches", 25400},
                                                           {"mil", 25.4}}};

// Reads the step's one table, and puts its name before any Error.
Calibration FitTable(const CalibrationInput& input,
                     Calibration (*fit)(const Table&, const CalibrationInput&));
// Whether a cell says that there is no reading, by being empty or in a word such as "broke".
bool IsLeftEmpty(std::string_view cell);
// In millimetres, unless the cell or its heading names another unit.
double LengthMmAt(const Table& table, int row, int column);
// A column of a meter's readings or of a photoresistor's RC times, as light.
std::vector<double> LightIn(const Table& table, int column);
double LightOfRcTime(double rc_time);
// How many standard errors a 95% interval reaches, with this many degrees of freedom.
double StudentFactor(int freedom);
// Sets a figure to what was measured. If it had a range, it gets the measurement's interval, but no
// less than `least_share` of itself either way; an exact figure stays exact.
void Narrow(double measured, const Point2& interval, double least_share, double& figure,
            FigureRange& range);
// For an Ec that was worked out from times and the printer's irradiance.
void NoteTimedEc(Settings& settings);
// For the stored profile.
double SixDigits(double value);

}  // namespace vatplan
