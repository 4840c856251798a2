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

    std::string Text() const;
  };

  // One reading, and what the fit makes of it.
  struct Reading {
    double x;
    double measured;
    double fitted;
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

  double RmsResidual() const;
};

// A job to print, and the table to fill in from it.
struct TestPrint {
  Plan plan;
  std::string form_csv;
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
