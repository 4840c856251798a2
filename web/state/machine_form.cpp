#include "web/state/machine_form.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/plan/json.h"

namespace vatplan {

void MachineForm::SetFields(const std::string& bytes) {
  const Json json = ParseJson(bytes);
  fields.clear();
  for (const Json& field : json.at("fields")) {
    fields.push_back({field.at("section"), field.at("key"), field.at("label"), field.at("type"),
                      field.at("unit"), field.at("help"), field.at("choices"), "", ""});
  }
}

void MachineForm::SetMachine(const std::string& bytes) {
  const Json json = ParseJson(bytes);
  for (Field& field : fields) {
    const Json& value = json.at(field.section).at(field.key);
    field.text = field.saved_text = value.is_boolean()  ? (value.get<bool>() ? "yes" : "no")
                                    : value.is_number() ? fmt::format("{}", value.get<double>())
                                                        : value.get<std::string>();
  }
  saved = bytes;
}

void MachineForm::SetConnectors(const std::string& bytes) {
  const Json json = ParseJson(bytes);
  ports.clear();
  monitors.clear();
  for (const Json& port : json.at("ports"))
    ports.push_back({port.at("name"), port.at("description")});
  for (const Json& monitor : json.at("monitors")) {
    monitors.push_back(
        {monitor.at("name"), fmt::format("{} × {} pixels", NumberMember(monitor, "width_px"),
                                         NumberMember(monitor, "height_px"))});
  }
}

bool MachineForm::edited() const {
  return std::any_of(fields.begin(), fields.end(),
                     [](const Field& field) { return field.text != field.saved_text; });
}

bool MachineForm::Applies(const Field& field) const {
  // A section's first field says whether the machine has the device.
  const Field& first = *std::find_if(
      fields.begin(), fields.end(), [&](const Field& any) { return any.section == field.section; });
  if (&field == &first) return true;
  // A camera needs the sensor's stage, but not its port.
  if (field.section == "sensor") return &field == &first + 1 || (&first + 1)->text == "stage";
  return field.section == "light" ? first.text == "gcode"
                                  : !first.text.empty() && first.text != "none";
}

std::string MachineForm::EditedMachine() const {
  Json json = ParseJson(saved);
  for (const Field& field : fields) {
    Json& value = json[field.section][field.key];
    if (field.type == "number") {
      value = TypedNumber(field.text);
      if (!std::isfinite(value.get<double>()))
        Fail("{}: \"{}\" is not a number.", field.label, Printable(field.text));
    } else {
      value = field.type == "switch" ? Json(field.text == "yes") : Json(field.text);
    }
  }
  return JsonText(json);
}

}  // namespace vatplan
