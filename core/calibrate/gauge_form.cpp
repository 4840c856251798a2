#include "core/calibrate/gauge_form.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/scenarios.h"
#include "core/plan/setting_table.h"

namespace vatplan {
namespace {

constexpr int kGaugeParticles = 1200;

struct SetupRow {
  std::string_view name;
  std::string_view what;
  double most;
  bool whole;
};
constexpr std::array<SetupRow, 8> kSetupRows = {
    {{"exposure_s", "this exposure", kLongestExposureS, false},
     {"layer_um", "these layers", 1000, false},
     {"pixels_x", "this panel", 1e5, true},
     {"pixels_y", "this panel", 1e5, true},
     {"pitch_x_um", "these pixels", 1000, false},
     {"pitch_y_um", "these pixels", 1000, false},
     {"greys", "this many greys", 256, true},
     {"gauge_version", "this design", 1000, true}}};
using SetupValues = std::array<double, kSetupRows.size()>;

SetupValues ValuesOf(const GaugeSetup& setup) {
  return {setup.exposure_s,  setup.layer_um,    1.0 * setup.pixels[0],   1.0 * setup.pixels[1],
          setup.pitch_um[0], setup.pitch_um[1], 1.0 * setup.grey_levels, GaugeSetup::kVersion};
}

GaugeSetup SetupOf(const SetupValues& values) {
  if (values[7] > GaugeSetup::kVersion)
    Fail("this is version {:g} of the gauge, and this Vatplan reads up to {}. Update Vatplan.",
         values[7], GaugeSetup::kVersion);
  return {{static_cast<int>(values[2]), static_cast<int>(values[3])},
          {values[4], values[5]},
          static_cast<int>(values[6]),
          values[1],
          values[0]};
}

GaugeSetup ReadSetup(const Table& table, int names, const Settings& settings,
                     std::vector<std::string>& notes) {
  const std::optional<int> column = table.Find({"nominal"});
  SetupValues values = {};
  std::vector<std::string> missing;
  for (size_t i = 0; i < kSetupRows.size(); ++i) {
    const SetupRow& own = kSetupRows[i];
    for (int row = 0; row < table.row_count() && column; ++row) {
      if (Lowercase(table.TextAt(row, names)) != own.name) continue;
      const double value = values[i] = table.QuantityAt(row, *column).first;
      if (value <= 0 || value > own.most || (own.whole && value != std::round(value))) {
        Fail("line {}: {} cannot be {:g}. Leave these rows as they were made.", table.LineOf(row),
             own.name, value);
      }
    }
    if (values[i] > 0) continue;
    if (i == 0 && !settings.process.exposure_s)
      Fail(
          "it does not say at which exposure the gauge was printed. Use the form that came with "
          "the gauge, or give the exposure.");
    values[i] = ValuesOf(GaugeSetupOf(settings))[i];
    missing.push_back(fmt::format("{} {:g}", own.name, values[i]));
  }
  if (!missing.empty())
    notes.push_back(fmt::format(
        "The table does not say all that the gauge was made for, so this is assumed: {}.",
        Join(missing, ", ")));
  return SetupOf(values);
}

// Gives the settings the gauge's exposure and layers. The panel must be the same.
void TakeSetup(const GaugeSetup& setup, Settings& settings, std::vector<std::string>& notes) {
  Printer& printer = settings.printer;
  const auto differs = [](double a, double b) { return std::abs(a - b) > 1e-3 * b; };
  if (printer.pixels != setup.pixels || differs(printer.pitch_um[0], setup.pitch_um[0]) ||
      differs(printer.pitch_um[1], setup.pitch_um[1])) {
    const std::string panel = fmt::format("{} x {} pixels of {:g} x {:g} µm", setup.pixels[0],
                                          setup.pixels[1], setup.pitch_um[0], setup.pitch_um[1]);
    if (printer.name != "generic")
      Fail(
          "the gauge was made for {}, which the printer \"{}\" does not have. Choose the printer "
          "that printed it.",
          panel, printer.name);
    printer.pixels = setup.pixels;
    FollowPitch(std::exchange(printer.pitch_um, setup.pitch_um), printer);
    notes.push_back(
        fmt::format("The printer takes the gauge's panel: {}. Its mirroring and its format are "
                    "still the generic ones.",
                    panel));
  }
  Process& process = settings.process;
  if (process.exposure_s && (differs(*process.exposure_s, setup.exposure_s) ||
                             differs(process.layer_um, setup.layer_um))) {
    notes.push_back(
        fmt::format("The fit uses the form's {:g} s and {:g} µm, which the gauge was made for.",
                    setup.exposure_s, setup.layer_um));
  }
  process.exposure_s = setup.exposure_s;
  process.layer_um = setup.layer_um;
  if (printer.process != "layered")
    Fail("the gauge is for printers that show masks and lift between layers.");
}

}  // namespace

std::string GaugeFormCsv(const GaugeForm& form) {
  const Gauge gauge(form.setup);
  std::string csv = "name,what,nominal,reading\n";
  for (const GaugeProbe& probe : gauge.probes) {
    const auto reading = form.readings.find(probe.name);
    csv +=
        fmt::format("{},{}{},{:.{}f},{}\n", probe.name, probe.what, probe.counted() ? "" : " in mm",
                    gauge.Nominal(probe), probe.counted() ? 0 : 2,
                    reading == form.readings.end() ? "" : fmt::format("{}", reading->second));
  }
  for (size_t i = 0; i < kSetupRows.size(); ++i) {
    csv += fmt::format("{},{}. The gauge was made for {},{},\n", kSetupRows[i].name,
                       kGaugeRecordWords, kSetupRows[i].what, ValuesOf(form.setup)[i]);
  }
  return csv;
}

GaugeForm ReadGaugeForm(std::string_view bytes, const Settings& settings,
                        std::vector<std::string>& notes) {
  const Table table(bytes);
  const int names = table.Require({"name", "feature", "letter", "probe"}, "name");
  const int column = table.Require({"reading", "measured", "readings", "value"}, "reading");
  GaugeForm form = {ReadSetup(table, names, settings, notes)};
  const Gauge gauge(form.setup);
  for (int row = 0; row < table.row_count(); ++row) {
    const std::string name = Lowercase(table.TextAt(row, names));
    if (std::any_of(kSetupRows.begin(), kSetupRows.end(),
                    [&](const SetupRow& own) { return own.name == name; }))
      continue;
    const auto probe =
        std::find_if(gauge.probes.begin(), gauge.probes.end(),
                     [&](const GaugeProbe& own) { return Lowercase(own.name) == name; });
    const int line = table.LineOf(row);
    if (probe == gauge.probes.end())
      Fail("line {}: the gauge's readings are {} to {}, and none is \"{}\".", line,
           gauge.probes.front().name, gauge.probes.back().name,
           Printable(table.TextAt(row, names)));
    if (IsLeftEmpty(table.TextAt(row, column))) continue;
    const double reading =
        probe->counted() ? table.QuantityAt(row, column).first : LengthMmAt(table, row, column);
    if (!form.readings.emplace(probe->name, reading).second)
      Fail("line {}: {} has a reading already. Keep one of them.", line, probe->name);
  }
  return form;
}

Calibration FitGaugeForm(const GaugeForm& form, const Settings& given, Execution& execution) {
  std::vector<std::string> notes;
  Settings settings = given;
  TakeSetup(form.setup, settings, notes);
  settings = WithRoomToLearn(settings, notes);
  const Gauge gauge(form.setup);
  std::vector<Evidence> evidence;
  for (const GaugeProbe& probe : gauge.probes) {
    const auto found = form.readings.find(probe.name);
    if (found == form.readings.end()) continue;
    const double reading = found->second;
    if (probe.counted() &&
        !(reading >= 0 && reading <= gauge.Nominal(probe) && reading == std::round(reading))) {
      notes.push_back(
          fmt::format("{0} reads {1:g}, but it is a whole number from 0 to {2:g}. It was left out. "
                      "Count {0} again.",
                      probe.name, reading, gauge.Nominal(probe)));
    } else {
      evidence.push_back(GaugeEvidence(gauge, probe, settings, reading));
    }
  }
  if (evidence.empty())
    Fail("it has no readings yet. Fill in at least one; the counts need no calipers.");

  const Prior prior(settings, true);
  Settings fresh = settings;
  if (HasPosterior(settings) && !settings.resin.learned.readings.empty())
    notes.emplace_back(
        "A gauge starts afresh, so the readings of parts that this resin had taken in are "
        "dropped.");

  fresh.resin.learned = {};
  Calibration result = FitEvidence(fresh, prior, evidence, kGaugeParticles, execution);
  result.notes.insert(result.notes.begin(), notes.begin(), notes.end());
  result.readings_csv = GaugeFormCsv(form);
  return result;
}

Calibration FitGauge(const CalibrationInput& input, Execution& execution) {
  if (input.files.size() > 1) Fail("this step takes one table, not {}.", input.files.size());
  return Within(Printable(input.files[0].name), [&] {
    std::vector<std::string> notes;
    Calibration result = FitGaugeForm(ReadGaugeForm(input.files[0].bytes, input.settings, notes),
                                      input.settings, execution);
    result.notes.insert(result.notes.begin(), notes.begin(), notes.end());
    result.settings.process = input.settings.process;
    return result;
  });
}

}  // namespace vatplan
