#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/calibrate/panel_maps.h"

namespace vatplan {
namespace {

constexpr std::array<TableUnit, 3> kIrradiances = {
    {{"mw/cm2", 1}, {"w/m2", 0.1}, {"uw/cm2", 0.001}}};

struct MeterReadings {
  Polyline places_px;
  std::vector<double> lights;
  std::optional<TableUnit> unit;
  std::vector<double> errors;
};

Point2 InMask(const Printer& printer, const Point2& plate_mm) {
  const Vec3 px = PrintFromPlate(printer)(Vec3{plate_mm[0], plate_mm[1], 0});
  return {px[0], px[1]};
}

// Each reading stands for an equal cell of the plate, and the first row is the far one.
Polyline CellPlaces(const Printer& printer, const std::vector<double>& columns,
                    const std::vector<double>& rows) {
  const auto share = [](const std::vector<double>& indices, size_t i) {
    const auto [least, most] = std::minmax_element(indices.begin(), indices.end());
    return (indices[i] - *least + 0.5) / (*most - *least + 1) - 0.5;
  };
  Polyline places;
  for (size_t i = 0; i < rows.size(); ++i)
    places.push_back(InMask(
        printer, {share(columns, i) * printer.SizeMm(0), -share(rows, i) * printer.SizeMm(1)}));
  return places;
}

Polyline ListedPlaces(const Table& table, const Printer& printer, int x, int y) {
  constexpr std::array<TableUnit, 3> kPlaces = {{{"mm", 1}, {"px", 0}, {"cm", 10}}};
  const std::optional<TableUnit> unit = table.UnitOf(x, kPlaces);
  if (!unit)
    Fail(
        "the column \"{}\" could be in mm or px. Say which in its heading, or call the two row and "
        "col.",
        Printable(table.HeadingOf(x)));
  const std::vector<double> xs = table.Numbers(x);
  const std::vector<double> ys = table.Numbers(y);
  const bool centred =
      *std::min_element(xs.begin(), xs.end()) < 0 || *std::min_element(ys.begin(), ys.end()) < 0;
  const Point2 corner = (centred ? 0 : -0.5) * Point2{printer.SizeMm(0), printer.SizeMm(1)};
  const Panel panel = PanelOf(printer);
  Polyline places;
  for (int row = 0; row < table.row_count(); ++row) {
    const Point2 place = {xs[row], ys[row]};
    const auto [column, line] =
        places.emplace_back(unit->size > 0 ? InMask(printer, corner + unit->size * place) : place);
    if (std::min({column, line, panel.width - column, panel.height - line}) < -2)
      Fail("line {}: that place is off the panel.", table.LineOf(row));
  }
  return places;
}

// A spreadsheet's numbers for its rows or columns.
bool CountsUp(const std::vector<double>& numbers) {
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] != numbers[0] + static_cast<double>(i)) return false;
  }
  return numbers.size() > 1 && (numbers[0] == 0 || numbers[0] == 1);
}

MeterReadings GridReadings(const Table& table, const Printer& printer) {
  const auto is_word = [&](int row) {
    return table.TextAt(row, 0).find_first_of("0123456789") != 0;
  };
  std::vector<std::vector<double>> columns;
  std::vector<double> top;
  for (int column = 1; column < table.column_count(); ++column)
    top.push_back(columns.emplace_back(table.Numbers(column))[0]);
  // A first row or column may only label the others.
  const bool corner = is_word(0) && CountsUp(top);
  if (!corner && !(is_word(0) && is_word(table.row_count() - 1)) && !CountsUp(table.Numbers(0))) {
    top.insert(top.begin(), columns.insert(columns.begin(), table.Numbers(0))->front());
  }
  const int first_row = CountsUp(top) ? 1 : 0;
  if (table.Find({"col", "x"}) || columns.size() < 2 || table.row_count() - first_row < 2)
    Fail(
        "a grid has two rows and two columns or more. A list needs the headings row, col and "
        "reading.");
  MeterReadings readings;
  std::vector<double> xs;
  std::vector<double> ys;
  for (int y = first_row; y < table.row_count(); ++y) {
    for (size_t x = 0; x < columns.size(); ++x) {
      xs.push_back(static_cast<double>(x));
      ys.push_back(y);
      readings.lights.push_back(columns[x][y]);
    }
  }
  readings.places_px = CellPlaces(printer, xs, ys);
  return readings;
}

MeterReadings ReadingsIn(const Table& table, const Printer& printer) {
  const std::optional<int> light =
      table.Find({"rc", "rctime", "reading", "light", "irradiance", "intensity", "power", "value"});
  if (!light) {
    if (table.column_count() == 3 && table.row_count() > 5 && table.HeadingOf(2).empty())
      Fail(
          "three columns could be a list or a grid. A list needs the headings row, col and "
          "reading.");
    return GridReadings(table, printer);
  }
  const std::optional<int> x = table.Find({"x"});
  const std::optional<int> error = table.Find({"error"});
  return {x ? ListedPlaces(table, printer, *x, table.Require({"y"}, "y_mm"))
            : CellPlaces(printer, table.Numbers(table.Require({"col", "column"}, "col")),
                         table.Numbers(table.Require({"row"}, "row"))),
          LightIn(table, *light), table.UnitOf(*light, kIrradiances),
          error ? table.Numbers(*error) : std::vector<double>()};
}

double SpreadPercent(const std::vector<double>& lights) {
  const auto [least, most] = std::minmax_element(lights.begin(), lights.end());
  return 100 * (1 - *least / *most);
}

Calibration FitEnergyTable(const Table& table, const CalibrationInput& input) {
  Calibration result = {input.settings};
  Printer& printer = result.settings.printer;
  if (printer.laser()) Fail("a laser printer has no panel to measure.");
  MeterReadings readings = ReadingsIn(table, printer);
  const double brightest = *std::max_element(readings.lights.begin(), readings.lights.end());
  if (brightest <= 0 || SpreadPercent(readings.lights) > 90)
    Fail("a reading is under a tenth of the brightest. Was the sensor in the light?");
  const Panel panel = PanelOf(printer);
  const double centre =
      GridOf(readings.places_px, readings.lights).At({panel.width / 2.0, panel.height / 2.0});
  for (double& light : readings.lights) light /= centre;
  ClaimLibrary(printer);
  printer.library.gain = GridOf(readings.places_px, readings.lights);
  const std::optional<double> absolute = input.Option("centre-mw-cm2");
  if (absolute || readings.unit) {
    // Meters of UV light differ by about this much.
    constexpr double kMeterShare = 0.1;
    const double measured = absolute ? *absolute : centre * readings.unit->size;
    Narrow(measured, {measured, measured}, kMeterShare, printer.irradiance_mw_cm2,
           printer.irradiance_range);
  } else {
    result.notes.push_back(
        fmt::format("The readings are relative, so the centre keeps the profile's {:g} mW/cm².",
                    printer.irradiance_mw_cm2));
  }

  const CureModel model(printer, {}, 50);
  const std::vector<double> trend = SmoothTrend(readings.places_px, readings.lights, panel);
  std::vector<double> flattened;
  for (size_t i = 0; i < trend.size(); ++i) {
    const Point2& place = readings.places_px[i];
    result.readings.push_back({FromCentreMm(panel, place), readings.lights[i], trend[i]});
    flattened.push_back(readings.lights[i] *
                        std::lerp(model.black_level, 1.0,
                                  double{model.response.Light(FlatteningGrey(model, place))}));
  }
  result.x_label = "from the centre, mm";
  result.y_label = "light, over the centre's";
  result.findings = {
      {"irradiance_mw_cm2", "At the centre", printer.irradiance_mw_cm2, "mW/cm²"},
      {"least_gain", "Dimmest, over that", model.least_gain},
      {"spread_percent", "Spread", SpreadPercent(readings.lights), "%"},
      {"flattened_spread_percent", "Once flattened", SpreadPercent(flattened), "%"},
      {"residual_percent", "RMS off a smooth dome", 100 * result.RmsResidual(), "%"}};
  if (!readings.errors.empty()) {
    result.findings.push_back(
        {"reading_error_percent", "A reading's error",
         100 * *std::max_element(readings.errors.begin(), readings.errors.end()) / centre, "%"});
  }
  return result;
}

}  // namespace

Calibration FitEnergy(const CalibrationInput& input, Execution& /*execution*/) {
  return FitTable(input, FitEnergyTable);
}

}  // namespace vatplan
