#include <algorithm>
#include <cctype>
#include <cmath>

#include "bridge/devices/field_map.h"
#include "bridge/devices/machine.h"
#include "bridge/devices/projector.h"
#include "core/base/lookup.h"
#include "core/base/overloaded.h"
#include "core/plan/json.h"

namespace vatplan {
namespace {

constexpr std::string_view kMachineFormat = "vatplan-machine";
constexpr int kMachineVersion = 2;
constexpr const char* kCameraKey = "camera_command";
constexpr const char* kGridKey = "grid_mm";

// One plain command. Anything else could end the line, start a comment or be a real-time byte.
bool IsPlainGcode(const std::string& text) {
  constexpr size_t kLongestCommand = 60;
  const auto plain = [](unsigned char c) {
    return c < 128 && (std::isalnum(c) || std::string_view("_=.- ").find(c) != std::string::npos);
  };
  return !text.empty() && text.size() <= kLongestCommand &&
         std::all_of(text.begin(), text.end(), plain) && std::isalpha(text[0]);
}

std::string ReadText(const MachineField& field, const Json& json) {
  if (!json.is_string()) Fail("expected a text in quotes, found {}.", json.type_name());
  auto text = json.get<std::string>();
  if (text != Printable(text, 500)) Fail("the text is too long, or has control characters.");
  if (field.text == MachineField::Text::kGcode && !IsPlainGcode(text)) {
    Fail("expected one command such as \"M106 S255\", without comments, of up to 60 characters.");
  }
  if (field.text == MachineField::Text::kChoice &&
      std::find(field.choices.begin(), field.choices.end(), text) == field.choices.end()) {
    Fail("\"{}\" is not a choice. Use one of {}.", text, Join(field.choices, ", "));
  }
  return text;
}

void ReadField(const MachineField& field, const Json& json, Machine& machine) {
  std::visit(Overloaded{[&](std::string* text) { *text = ReadText(field, json); },
                        [&](bool* on) {
                          if (!json.is_boolean()) Fail("expected true or false.");
                          *on = json.get<bool>();
                        },
                        [&]<typename Number>(Number* number) {
                          *number = static_cast<Number>(NumberWithin(json, field.least, field.most,
                                                                     std::is_integral_v<Number>));
                        }},
             field.value(machine));
}

void ReadGrid(const Json& json, Machine::Galvo& galvo) {
  const auto require = [](bool holds) {
    if (!holds)
      Fail("expected rows of points, such as [[[-40, -40], [40, -40]], [[-40, 40], [40, 40]]].");
  };
  require(json.is_array());
  for (const Json& row : json) {
    require(row.is_array());
    auto& points = galvo.grid_mm.emplace_back();
    for (const Json& point : row) {
      require(point.is_array() && point.size() == 2);
      points.push_back({NumberWithin(point[0], -2000, 2000), NumberWithin(point[1], -2000, 2000)});
    }
  }
  FieldMap::Check(galvo);
}

void ReadSection(const std::string& section, const Json& json, Machine& machine) {
  std::vector<std::string> keys;
  if (section == "galvo") keys.emplace_back(kGridKey);
  for (const MachineField& field : MachineFields()) {
    if (field.section == section) keys.emplace_back(field.key);
  }
  CheckKeys(json, keys);
  for (const MachineField& field : MachineFields()) {
    const std::string key(field.key);
    if (field.section != section || !json.contains(key)) continue;
    Within(fmt::format("\"{}\"", key), [&] { ReadField(field, json[key], machine); });
  }
  if (json.contains(kGridKey))
    Within("\"grid_mm\"", [&] { ReadGrid(json[kGridKey], machine.galvo); });
}

}  // namespace

Machine ReadMachine(std::string_view bytes) {
  const Json json = ParseJson(bytes);
  CheckFormat(json, kMachineFormat, kMachineVersion);
  std::vector<std::string> sections;
  for (const MachineField& field : MachineFields()) {
    if (sections.empty() || sections.back() != field.section) sections.emplace_back(field.section);
  }
  std::vector<std::string> keys = {"format", "version", "name", kCameraKey};
  keys.insert(keys.end(), sections.begin(), sections.end());
  CheckKeys(json, keys);

  Machine machine;
  if (json.contains("name")) machine.name = TextMember(json, "name");
  for (const std::string& section : sections) {
    if (!json.contains(section)) continue;
    const Json& part = Member(json, section, Json::value_t::object);
    Within(section, [&] { ReadSection(section, part, machine); });
  }
  if (json.contains(kCameraKey)) {
    for (const Json& word : Member(json, kCameraKey, Json::value_t::array)) {
      if (!word.is_string())
        Fail("\"{}\": expected a list of texts: the program, and then each argument.", kCameraKey);
      machine.camera_command.push_back(word.get<std::string>());
    }
  }
  if (machine.light.switched_by == "projector" &&
      (machine.projector.make == "none" ||
       FindProjectorMake(machine.projector.make).light_off.empty())) {
    Fail(
        "light: \"switched_by\": the projector \"{}\" has no command for an LED or blanking. Use "
        "mask or gcode.",
        machine.projector.make);
  }
  return machine;
}

std::string MachineText(Machine machine) {
  Json json = VersionedJson(kMachineFormat, kMachineVersion);
  json["name"] = machine.name;
  for (const MachineField& field : MachineFields()) {
    json[std::string(field.section)][std::string(field.key)] =
        std::visit([](auto* value) { return Json(*value); }, field.value(machine));
  }
  json["galvo"][kGridKey] = machine.galvo.grid_mm;
  json[kCameraKey] = machine.camera_command;
  return JsonText(json);
}

std::string MachineFieldsText() {
  constexpr std::array kTextTypes = {"choice", "port", "monitor", "text"};
  Json fields = Json::array();
  Machine any;
  for (const MachineField& field : MachineFields()) {
    const char* type = std::visit(
        Overloaded{[&](std::string*) { return kTextTypes[static_cast<int>(field.text)]; },
                   [](bool*) { return "switch"; }, [](auto*) { return "number"; }},
        field.value(any));
    fields.push_back({{"section", field.section},
                      {"key", field.key},
                      {"label", field.label},
                      {"type", type},
                      {"unit", field.unit},
                      {"least", field.least},
                      {"most", field.most},
                      {"choices", field.choices},
                      {"help", field.help}});
  }
  return JsonText({{"fields", fields}});
}

}  // namespace vatplan
