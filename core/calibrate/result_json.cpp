#include "core/calibrate/result_json.h"

#include "core/base/version.h"
#include "core/plan/json.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

// A user's name for a profile may say who they are. The built-in name within it does not.
template <typename Profile>
std::string PublicName(const std::string& name, std::span<const Profile> built_in) {
  std::string found;
  for (const Profile& known : built_in) {
    if (name.find(known.name) != std::string::npos && known.name.size() > found.size())
      found = known.name;
  }
  return found.empty() ? "unnamed" : found;
}

Json FitJson(const CalibrationStep& step, const Calibration& result) {
  Json json = VersionedJson("vatplan-calibration", 1);
  json["step"] = step.name;
  for (const Calibration::Finding& finding : result.findings) json[finding.key] = finding.value;
  for (const Calibration::Finding& finding : result.findings) {
    if (finding.interval) json["intervals"][finding.key] = *finding.interval;
    if (finding.before) json["intervals_before"][finding.key] = *finding.before;
  }
  for (const Calibration::Reading& reading : result.readings) {
    json["readings"].push_back(
        {{"x", reading.x}, {"measured", reading.measured}, {"fitted", reading.fitted}});
  }
  for (const Calibration::Check& check : result.checks) {
    json["checks"].push_back({{"name", check.name},
                              {"measured", check.value},
                              {"predicted", check.predicted_value},
                              {"slip_chance", check.slip_chance}});
  }
  return json;
}

}  // namespace

std::string CalibrationJson(const CalibrationStep& step, const Calibration& result) {
  Json json = FitJson(step, result);
  json["notes"] = result.notes;
  return JsonText(json);
}

std::string SharedResultJson(const CalibrationStep& step, const Calibration& result) {
  if (result.checks.empty()) Fail("only the steps gauge and part have a result to share.");
  Printer printer = result.settings.printer;
  Resin resin = result.settings.resin;
  printer.name = resin.learned.printer = PublicName(printer.name, BuiltInPrinters());
  if (!resin.timed_on.empty()) resin.timed_on = printer.name;
  resin.name = PublicName(resin.name, BuiltInResins());
  printer.source = resin.source = "";
  printer.library = {};
  resin.learned.readings = {};

  Json json = VersionedJson("vatplan-result", 1);
  json["generator"] = fmt::format("Vatplan {}", Version());
  json["step"] = step.name;
  json["readings_csv"] = result.readings_csv;
  json["fit"] = FitJson(step, result);
  json["printer"] = ParseJson(PrinterText(printer));
  json["resin"] = ParseJson(ResinText(resin));
  return JsonLine(json) + "\n";
}

}  // namespace vatplan
