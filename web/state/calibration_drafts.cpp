#include "web/state/calibration_drafts.h"

#include "core/plan/json.h"

namespace vatplan {
namespace {

constexpr std::string_view kDraftsFormat = "vatplan-readings";
constexpr int kDraftsVersion = 1;

}  // namespace

std::string CalibrationDrafts::Text() const {
  Json json = VersionedJson(kDraftsFormat, kDraftsVersion);
  json["step"] = step;
  json["forms"] = Json::object();
  for (const auto& [name, form] : forms)
    json["forms"][name] = {{"blank_csv", form.fixed ? form.blank_csv : ""}, {"typed", form.typed}};
  json["part"] = part;
  json["part_csv"] = part_readings.empty() ? "" : PartReadingsCsv(part_readings);
  return JsonLine(json);
}

CalibrationDrafts CalibrationDrafts::FromText(std::string_view text) {
  const Json json = ParseJson(text);
  CheckFormat(json, kDraftsFormat, kDraftsVersion);
  CalibrationDrafts drafts = {TextMember(json, "step"), {}, TextMember(json, "part"), {}};
  for (const auto& stored : Member(json, "forms", Json::value_t::object).items()) {
    ReadingForm& form = drafts.forms[stored.key()];
    form.blank_csv = Member(stored.value(), "blank_csv", Json::value_t::string).get<std::string>();
    form.fixed = !form.blank_csv.empty();
    const Json& typed = Member(stored.value(), "typed", Json::value_t::object);
    for (const auto& field : typed.items())
      form.typed[field.key()] = TextMember(typed, field.key());
  }
  const auto csv = Member(json, "part_csv", Json::value_t::string).get<std::string>();
  if (!csv.empty()) drafts.part_readings = ReadPartReadings(csv);
  return drafts;
}

}  // namespace vatplan
