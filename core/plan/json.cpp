#include "core/plan/json.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/error.h"
#include "core/base/overloaded.h"
#include "core/base/text.h"
#include "core/plan/profiles.h"

namespace vatplan {
namespace {

constexpr int kReportVersion = 1;
constexpr int kMostNesting = 32;

template <typename Number>
void ReadNumbers(const Json& json, std::span<Number> numbers) {
  if (numbers.size() > 1 && !(json.is_array() && json.size() == numbers.size())) {
    Fail("expected a list of {} numbers.", numbers.size());
  }
  for (size_t i = 0; i < numbers.size(); ++i) {
    const Json& item = numbers.size() > 1 ? json[i] : json;
    if (!item.is_number()) Fail("expected a number without quotes, found {}.", item.type_name());
    const auto number = item.get<double>();
    if (std::is_integral_v<Number> && (number != std::round(number) || std::abs(number) > 2e9)) {
      Fail("expected a whole number within range, found {:g}.", number);
    }
    numbers[i] = static_cast<Number>(number);
  }
}

void ReadSetting(const SettingSpec& spec, const Json& json, Settings& settings) {
  std::visit(
      Overloaded{[&]<typename Number>(std::span<Number> numbers) { ReadNumbers(json, numbers); },
                 [&](std::optional<double>* number) {
                   if (json.is_null()) return number->reset();
                   ReadNumbers(json, std::span(&number->emplace(), 1));
                 },
                 [&](bool* on) {
                   if (!json.is_boolean()) Fail("expected true or false.");
                   *on = json.get<bool>();
                 },
                 [&](std::string* choice) {
                   if (!json.is_string()) Fail("expected one of {}.", DescribeRange(spec));
                   *choice = json.get<std::string>();
                 }},
      spec.field(settings));
  CheckSetting(spec, settings);
}

void ReadRanges(SettingGroup group, const Json& ranges, Settings& settings) {
  std::vector<std::string> keys;
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group != group || !spec.range) continue;
    const std::string& key = keys.emplace_back(spec.key);
    if (!ranges.contains(key)) continue;
    Within(fmt::format("\"{}\"", key), [&] {
      std::array<double, 2> ends = {};
      ReadNumbers(ranges[key], std::span<double>(ends));
      if (ends[0] >= ends[1]) Fail("a range must rise. Remove it to make the figure exact.");
      spec.range(settings) = {ends[0], std::get<std::span<double>>(spec.field(settings))[0],
                              ends[1]};
      CheckSetting(spec, settings);
    });
  }
  CheckKeys(ranges, keys);
}

Json ErrorJson(const CureError& error) {
  return {{"mean_surface_error_um", error.mean_surface_error_um},
          {"overcured_mm3", error.overcured_mm3},
          {"undercured_mm3", error.undercured_mm3}};
}

CureError ReadError(const Json& parent, const std::string& key) {
  const Json& json = Member(parent, key, Json::value_t::object);
  return {NumberMember(json, "overcured_mm3"), NumberMember(json, "undercured_mm3"),
          NumberMember(json, "mean_surface_error_um")};
}

Json RangeJson(const ErrorRange& range) {
  return {{"mean_surface_error_um", range.typical_um},
          {"error_range_um", {range.low_um, range.high_um}}};
}

std::array<double, 2> PairMember(const Json& object, const std::string& key) {
  std::array<double, 2> pair = {};
  const Json& member = Member(object, key, Json::value_t::array);
  Within(key, [&] { ReadNumbers(member, std::span<double>(pair)); });
  return pair;
}

ErrorRange ReadRange(const Json& json) {
  const auto [low_um, high_um] = PairMember(json, "error_range_um");
  return {low_um, NumberMember(json, "mean_surface_error_um"), high_um};
}

Json UncertaintyJson(const Uncertainty& uncertainty) {
  Json json = RangeJson(uncertainty.error);
  if (uncertainty.plain_error) {
    json["plain"] = RangeJson(*uncertainty.plain_error);
    json["better_than_plain_share"] = uncertainty.better_share;
  }
  json["measure_first"] = uncertainty.measure_first;
  json["dose_range"] = uncertainty.dose_range;
  json["dose_from_exposure"] = uncertainty.dose_from_exposure;
  return json;
}

Uncertainty ReadUncertainty(const Json& json) {
  Uncertainty uncertainty = {ReadRange(json)};
  if (json.contains("plain")) {
    uncertainty.plain_error = ReadRange(Member(json, "plain", Json::value_t::object));
    uncertainty.better_share = NumberMember(json, "better_than_plain_share");
  }
  uncertainty.measure_first = TextMember(json, "measure_first");
  uncertainty.dose_range = PairMember(json, "dose_range");
  uncertainty.dose_from_exposure = Member(json, "dose_from_exposure", Json::value_t::boolean);
  return uncertainty;
}

int CountMember(const Json& object, const std::string& key) {
  return static_cast<int>(std::clamp(NumberMember(object, key), 0.0, 1e9));
}

Json FindingsJson(const Findings& findings) {
  Json json;
  for (size_t kind = 0; kind < Finding::kKeys.size(); ++kind) {
    json[std::string(Finding::kKeys[kind])] = {{"count", findings.counts[kind]},
                                               {"listed", Json::array()}};
  }
  for (const Finding& finding : findings.listed) {
    json[std::string(Finding::kKeys[finding.kind])]["listed"].push_back(
        {{"first_layer", finding.first_layer},
         {"last_layer", finding.last_layer},
         {"layer", finding.layer},
         {"column", finding.pixel[0]},
         {"row", finding.pixel[1]},
         {"volume_mm3", finding.volume_mm3}});
  }
  return json;
}

Findings ReadFindings(const Json& json) {
  Findings findings;
  for (size_t kind = 0; kind < Finding::kKeys.size(); ++kind) {
    // Reports from before these checks lack them.
    if (kind >= Finding::kDelaminates && !json.contains(std::string(Finding::kKeys[kind])))
      continue;
    const Json& check = Member(json, std::string(Finding::kKeys[kind]), Json::value_t::object);
    findings.counts[kind] = CountMember(check, "count");
    for (const Json& one : Member(check, "listed", Json::value_t::array)) {
      findings.listed.push_back({static_cast<Finding::Kind>(kind),
                                 CountMember(one, "first_layer"),
                                 CountMember(one, "last_layer"),
                                 CountMember(one, "layer"),
                                 {CountMember(one, "column"), CountMember(one, "row")},
                                 NumberMember(one, "volume_mm3")});
    }
  }
  return findings;
}

}  // namespace

Json ParseJson(std::string_view bytes) {
  const auto limit_nesting = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    if (depth > kMostNesting) Fail("the JSON is nested more than {} deep.", kMostNesting);
    return true;
  };
  try {
    return Json::parse(DecodeText(bytes), limit_nesting, true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    Fail("not valid JSON: {}", Printable(message.substr(message.find("] ") + 2), 300));
  }
}

std::string JsonText(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string JsonLine(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json VersionedJson(std::string_view format, int version) {
  return {{"format", format}, {"version", version}};
}

void CheckFormat(const Json& json, std::string_view format, int newest_version) {
  if (!json.is_object() || !json.contains("format") || json["format"] != Json(format)) {
    Fail("expected a JSON object with \"format\": \"{}\".", format);
  }
  const double version = NumberMember(json, "version");
  if (version > newest_version) {
    Fail("this is version {:g} of the format, and this Vatplan reads up to {}. Update Vatplan.",
         version, newest_version);
  }
  if (version < 1 || version != std::round(version)) {
    Fail("\"version\": {:g} is not a version. Use {}.", version, newest_version);
  }
}

const Json& Member(const Json& object, const std::string& key, Json::value_t type) {
  const auto member = object.find(key);
  if (member == object.end()) Fail("\"{}\" is missing.", key);
  const Json wanted(type);
  if (member->type() != type && !(wanted.is_number() && member->is_number())) {
    Fail("\"{}\": expected {}, found {}.", key, wanted.type_name(), member->type_name());
  }
  return *member;
}

double NumberMember(const Json& object, const std::string& key) {
  return Member(object, key, Json::value_t::number_float).get<double>();
}

std::string TextMember(const Json& object, const std::string& key) {
  return Printable(Member(object, key, Json::value_t::string).get<std::string>(), 10'000);
}

double NumberWithin(const Json& value, double least, double most, bool whole) {
  if (!value.is_number()) Fail("expected a number without quotes, found {}.", value.type_name());
  const auto number = value.get<double>();
  if (number < least || number > most || (whole && number != std::round(number))) {
    Fail("{:g} is out of range. Use a {}number from {} to {}.", number, whole ? "whole " : "",
         least, most);
  }
  return number;
}

void CheckKeys(const Json& object, const std::vector<std::string>& keys) {
  for (const auto& member : object.items()) {
    if (std::find(keys.begin(), keys.end(), member.key()) == keys.end()) {
      Fail("\"{}\" is not a known key. The keys are {}.", Printable(member.key()),
           keys.empty() ? "none" : Join(keys, ", "));
    }
  }
}

int WriteSettings(SettingGroup group, Settings settings, Json& object) {
  int version = 1;
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group != group) continue;
    const bool own_process = spec.AppliesTo(settings.printer) && !(spec.processes & kLayered);
    if (spec.since_version > 1 && !own_process &&
        FormatSetting(spec, settings) == FormatSetting(spec, {})) {
      continue;
    }
    version = std::max(version, spec.since_version);
    object[std::string(spec.key)] =
        std::visit(Overloaded{[]<typename Number>(std::span<Number> numbers) {
                                return numbers.size() == 1
                                           ? Json(numbers[0])
                                           : Json(Json::array_t(numbers.begin(), numbers.end()));
                              },
                              [](std::optional<double>* number) { return OrNull(*number); },
                              [](bool* on) { return Json(*on); },
                              [](std::string* choice) { return Json(*choice); }},
                   spec.field(settings));
  }
  for (const SettingSpec& spec : SettingSpecs()) {
    const FigureRange* range = spec.group == group ? RangeOf(spec, settings) : nullptr;
    if (!range) continue;
    object["ranges"][std::string(spec.key)] = {range->low, range->high};
    version = std::max(version, group == SettingGroup::kPrinter ? 4 : 3);
  }
  if (group == SettingGroup::kResin && settings.resin.timed_at_mw_cm2 > 0) {
    object["timed_on"] = {{"printer", settings.resin.timed_on},
                          {"irradiance_mw_cm2", settings.resin.timed_at_mw_cm2}};
    version = std::max(version, 3);
  }
  if (group == SettingGroup::kResin && settings.resin.learned != Learned()) {
    object["learned"] = LearnedJson(settings.resin.learned);
    version = std::max(version, 4);
  }
  const std::string& format = settings.printer.file_format;
  if (group == SettingGroup::kPrinter && format != "zip" && !format.starts_with("sl1"))
    version = std::max(version, 3);
  if (group != SettingGroup::kPrinter || settings.printer.library == PixelLibrary()) return version;
  object["library"] = LibraryJson(settings.printer.library);
  return std::max(version, 2);
}

void ReadSettings(SettingGroup group, const Json& object, Settings& settings) {
  std::vector<std::string> keys = {"format", "version", "name", "source"};
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group == group) keys.emplace_back(spec.key);
  }
  if (group == SettingGroup::kPrinter) keys.emplace_back("library");
  if (group == SettingGroup::kPrinter || group == SettingGroup::kResin) keys.emplace_back("ranges");
  if (group == SettingGroup::kResin) keys.insert(keys.end(), {"timed_on", "learned"});
  CheckKeys(object, keys);
  if (object.contains("timed_on")) {
    const Json& timed = Member(object, "timed_on", Json::value_t::object);
    Within("timed_on", [&] {
      CheckKeys(timed, {"printer", "irradiance_mw_cm2"});
      settings.resin.timed_on = TextMember(timed, "printer");
      settings.resin.timed_at_mw_cm2 = NumberWithin(
          Member(timed, "irradiance_mw_cm2", Json::value_t::number_float), 0.001, 10000);
    });
  }
  if (object.contains("learned")) {
    const Json& learned = Member(object, "learned", Json::value_t::object);
    settings.resin.learned = Within("learned", [&] { return ReadLearned(learned); });
  }
  if (object.contains("library")) {
    const Json& library = Member(object, "library", Json::value_t::object);
    settings.printer.library = Within("library", [&] { return ReadLibrary(library); });
  }
  for (const SettingSpec& spec : SettingSpecs()) {
    if (spec.group != group) continue;
    const auto member = object.find(std::string(spec.key));
    if (member != object.end()) {
      Within(fmt::format("\"{}\"", spec.key), [&] { ReadSetting(spec, *member, settings); });
    } else if (spec.required) {
      Fail("\"{}\" is missing. {}", spec.key, spec.help);
    }
  }
  if (!object.contains("ranges")) return;
  const Json& ranges = Member(object, "ranges", Json::value_t::object);
  Within("ranges", [&] { ReadRanges(group, ranges, settings); });
}

int WriteAllSettings(const Settings& settings, Json& object) {
  object["printer"] = ParseJson(PrinterText(settings.printer));
  object["resin"] = ParseJson(ResinText(settings.resin));
  // From the resin's version 3 on, it takes the plan's next.
  const int resin_version = object["resin"]["version"].get<int>();
  return std::max({object["printer"]["version"].get<int>(),
                   resin_version + (resin_version >= 3 ? 1 : 0),
                   WriteSettings(SettingGroup::kPlacement, settings, object["placement"]),
                   WriteSettings(SettingGroup::kProcess, settings, object["process"])});
}

Settings ReadAllSettings(const Json& object) {
  const auto read_part = [&](const std::string& key, const auto& read) {
    const Json& part = Member(object, key, Json::value_t::object);
    Within(key, [&] { read(part); });
  };
  Settings settings;
  read_part("printer", [&](const Json& part) { settings.printer = ReadPrinter(part.dump()); });
  read_part("resin", [&](const Json& part) { settings.resin = ReadResin(part.dump()); });
  read_part("placement",
            [&](const Json& part) { ReadSettings(SettingGroup::kPlacement, part, settings); });
  read_part("process",
            [&](const Json& part) { ReadSettings(SettingGroup::kProcess, part, settings); });
  CheckSettings(settings);
  return settings;
}

Json ReportJson(const Report& report) {
  Json json = VersionedJson("vatplan-report", kReportVersion);
  json["method"] = report.method;
  json["layers"] = report.layers;
  json["exposure_s"] = report.exposure_s;
  json["bottom_exposure_s"] = report.bottom_exposure_s;
  json["predicted"] = ErrorJson(report.score.nominal);
  json["predicted"]["error_range_um"] = {report.Error().low_um, report.Error().high_um};
  json["predicted"]["print_time_s"] = report.print_time_s;
  json["predicted"]["resin_ml"] = report.ResinMl();
  json["sensitivity"] = {{"dose_minus_10", ErrorJson(report.score.dose_minus_10)},
                         {"dose_plus_10", ErrorJson(report.score.dose_plus_10)}};
  json["design"] = {{"volume_mm3", report.score.design_mm3},
                    {"open_layers", report.score.open_layers}};
  if (report.uncertainty) json["uncertainty"] = UncertaintyJson(*report.uncertainty);
  json["warnings"] = report.warnings;
  json["checks"] = FindingsJson(report.findings);
  for (const MethodFigure& figure : report.figures) json["figures"][figure.key] = figure.value;
  return json;
}

Report ReadReport(const Json& json) {
  CheckFormat(json, "vatplan-report", kReportVersion);
  const Json& sensitivity = Member(json, "sensitivity", Json::value_t::object);
  const Json& design = Member(json, "design", Json::value_t::object);
  Report report;
  report.method = TextMember(json, "method");
  report.layers = CountMember(json, "layers");
  report.exposure_s = NumberMember(json, "exposure_s");
  report.bottom_exposure_s = NumberMember(json, "bottom_exposure_s");
  report.score = {ReadError(json, "predicted"), ReadError(sensitivity, "dose_minus_10"),
                  ReadError(sensitivity, "dose_plus_10"), NumberMember(design, "volume_mm3"),
                  CountMember(design, "open_layers")};
  report.print_time_s = NumberMember(json["predicted"], "print_time_s");
  for (const Json& warning : Member(json, "warnings", Json::value_t::array)) {
    if (!warning.is_string()) Fail("\"warnings\": expected a list of strings.");
    report.warnings.push_back(Printable(warning.get<std::string>(), 10'000));
  }
  if (json.contains("uncertainty")) {
    const Json& own = Member(json, "uncertainty", Json::value_t::object);
    report.uncertainty = Within("uncertainty", [&] { return ReadUncertainty(own); });
  }
  if (json.contains("checks")) {
    report.findings = ReadFindings(Member(json, "checks", Json::value_t::object));
  }
  if (!json.contains("figures")) return report;
  const Json& figures = Member(json, "figures", Json::value_t::object);
  for (const auto& figure : figures.items())
    report.figures.push_back({Printable(figure.key()), NumberMember(figures, figure.key())});
  return report;
}

}  // namespace vatplan
