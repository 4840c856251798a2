#include "core/calibrate/part_readings.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/scenarios.h"

namespace vatplan {
namespace {

constexpr int kPartParticles = 800;
// From this length on, a user expects to learn the shrinkage.
constexpr double kLongReadingMm = 10;

// FNV-1a of a reading and of enough of its job to tell that from another.
std::string DigestOf(const Plan& printed, const PartReading& reading) {
  size_t runs = 0;
  for (const GreyImage& mask : printed.stack.masks) runs += mask.run_count();
  uint64_t hash = 0xCBF29CE484222325;
  for (const char letter : fmt::format("{} {} {}", runs, printed.stack.exposures_s.back(),
                                       PartReadingsCsv({&reading, 1}))) {
    hash = (hash ^ static_cast<uint8_t>(letter)) * 0x100000001B3;
  }
  return fmt::format("{:016x}", hash);
}

Vec3 PointAt(const Table& table, int row, char which) {
  Vec3 point;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name = {"xyz"[axis], which};
    point[axis] = LengthMmAt(table, row, table.Require({name}, name + "_mm"));
  }
  return point;
}

}  // namespace

std::string PartReadingsCsv(std::span<const PartReading> readings) {
  std::string csv = "kind,x1_mm,y1_mm,z1_mm,x2_mm,y2_mm,z2_mm,measured_mm\n";
  // Four decimals, which nobody takes for a thousands mark.
  const auto cells = [](const Vec3& point) {
    return fmt::format("{:.4f},{:.4f},{:.4f}", point[0], point[1], point[2]);
  };
  for (const auto& [kind, points_mm, measured_mm] : readings) {
    csv += fmt::format("{},{},{}\n", PartReading::kKindNames[kind], cells(points_mm[0]),
                       kind == PartReading::kDistance
                           ? fmt::format("{},{:.4f}", cells(points_mm[1]), measured_mm)
                           : ",,,");
  }
  return csv;
}

std::vector<PartReading> ReadPartReadings(std::string_view bytes) {
  const Table table(bytes);
  if (table.row_count() > static_cast<int>(PartReading::kMost))
    Fail("it has {} readings, and the limit is {}.", table.row_count(), PartReading::kMost);
  const int kinds = table.Require({"kind", "what"}, "kind");
  std::vector<PartReading> readings;
  for (int row = 0; row < table.row_count(); ++row) {
    const auto& names = PartReading::kKindNames;
    const auto* name = std::find(names.begin(), names.end(), Lowercase(table.TextAt(row, kinds)));
    if (name == names.end())
      Fail("line {}: the kinds are {}, not \"{}\".", table.LineOf(row),
           Join({names.begin(), names.end()}, ", "), Printable(table.TextAt(row, kinds)));
    PartReading& reading = readings.emplace_back(PartReading{
        static_cast<PartReading::Kind>(name - names.begin()), {PointAt(table, row, '1')}});
    if (reading.kind != PartReading::kDistance) continue;
    reading.points_mm[1] = PointAt(table, row, '2');
    reading.measured_mm =
        LengthMmAt(table, row, table.Require({"measured", "reading"}, "measured_mm"));
  }
  return readings;
}

Calibration FitPartReadings(const Plan& printed, std::span<const PartReading> readings,
                            const Settings& given, Execution& execution) {
  CheckLearnsFrom(printed);
  if (readings.empty()) Fail("there are no readings yet.");
  const Printer& own = printed.settings.printer;
  if (PanelOf(given.printer) != PanelOf(own) || given.printer.process != own.process) {
    Fail(
        "the part was printed on {} x {} pixels of {:g} x {:g} µm, which the printer \"{}\" does "
        "not have. Choose the printer that printed it.",
        own.pixels[0], own.pixels[1], own.pitch_um[0], own.pitch_um[1], given.printer.name);
  }
  std::vector<std::string> notes;
  Settings settings = given;
  settings.process.layer_um = printed.settings.process.layer_um;
  settings.process.exposure_s = printed.stack.exposures_s.back();
  settings = WithRoomToLearn(settings, notes);
  const Prior prior(settings, false);

  std::vector<std::string> digests =
      HasPosterior(settings) ? settings.resin.learned.readings : std::vector<std::string>();
  const size_t known = digests.size();
  std::vector<Evidence> evidence;
  std::string csv = "name,kind,designed_mm,measured_mm,exposure_s,layer_um\n";
  for (size_t i = 0; i < readings.size(); ++i) {
    const PartReading& reading = readings[i];
    const std::string name =
        fmt::format("Reading {} ({})", i + 1, PartReading::kKindNames[reading.kind]);
    const std::string digest = DigestOf(printed, reading);
    if (std::find(digests.begin(), digests.end(), digest) != digests.end()) {
      notes.push_back(name + " has been taken in before, and does not count twice.");
      continue;
    }
    execution.ThrowIfCancelled();
    evidence.push_back(
        Within(name, [&] { return PartEvidence(printed, reading, settings, prior); }));
    evidence.back().name = name;
    digests.push_back(digest);
    csv += fmt::format(
        "{},{},{:.3f},{},{:g},{:g}\n", i + 1, PartReading::kKindNames[reading.kind],
        DesignedMm(printed, reading),
        reading.kind == PartReading::kDistance ? fmt::format("{:g}", reading.measured_mm) : "",
        printed.stack.exposures_s.back(), settings.process.layer_um);
  }
  if (digests.size() == known)
    Fail("these profiles have taken in every one of these readings already.");

  Calibration result = FitEvidence(settings, prior, evidence, kPartParticles, execution);
  const bool long_one = std::any_of(readings.begin(), readings.end(), [](const PartReading& one) {
    return one.measured_mm >= kLongReadingMm;
  });
  if (long_one && std::none_of(result.findings.begin(), result.findings.end(),
                               [](const Calibration::Finding& one) {
                                 return one.key.starts_with("shrinkage");
                               })) {
    result.notes.emplace_back(
        "The shrinkage is not yet known well enough to compensate. Measure a longer length, or add "
        "a short one in the same direction.");
  }
  digests.erase(digests.begin(), digests.end() - static_cast<ptrdiff_t>(std::min(
                                                     digests.size(), Learned::kMostReadings)));
  result.settings.resin.learned.readings = digests;
  result.settings.process = given.process;
  result.notes.insert(result.notes.begin(), notes.begin(), notes.end());
  result.readings_csv = csv;
  return result;
}

Calibration FitPart(const CalibrationInput& input, Execution& execution) {
  if (!input.printed) Fail("this step needs the plan that the part was printed from.");
  if (input.files.size() > 1) Fail("this step takes one table, not {}.", input.files.size());
  CheckLearnsFrom(*input.printed);
  return Within(Printable(input.files[0].name), [&] {
    return FitPartReadings(*input.printed, ReadPartReadings(input.files[0].bytes), input.settings,
                           execution);
  });
}

}  // namespace vatplan
