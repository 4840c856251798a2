#pragma once

// JSON forms of settings and reports. This header is heavy: keep it out of other headers.

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "core/base/error.h"
#include "core/plan/report.h"
#include "core/plan/setting_table.h"

namespace vatplan {

using Json = nlohmann::ordered_json;

// Takes UTF-8 or UTF-16. Errors give the line and column.
Json ParseJson(std::string_view bytes);
// Indented, with a final newline.
std::string JsonText(const Json& json);

// On one line, without a newline.
std::string JsonLine(const Json& json);
inline Json OrNull(const std::optional<double>& number) { return number ? Json(*number) : Json(); }

// Every stored object starts with its format's name and version.
Json VersionedJson(std::string_view format, int version);
// Throws Error unless the object has this format, in a version up to `newest_version`.
void CheckFormat(const Json& json, std::string_view format, int newest_version);

// Members of an object. They throw an Error that names the key if it is missing or of another type.
const Json& Member(const Json& object, const std::string& key, Json::value_t type);
double NumberMember(const Json& object, const std::string& key);
std::string TextMember(const Json& object, const std::string& key);

// Throws an Error that gives the range, unless the value is a number within it.
double NumberWithin(const Json& value, double least, double most, bool whole = false);
// Throws Error for any other key, because a misspelt one would change nothing in silence.
void CheckKeys(const Json& object, const std::vector<std::string>& keys);

// Adds a group's settings to an object, and returns the version of the formats that it takes to
// read them. Newer keys are left out where they change nothing, so that older releases can open
// the file.
int WriteSettings(SettingGroup group, Settings settings, Json& object);
// Reads and checks a group's settings; absent ones keep their values unless they are required.
// Unknown keys are errors.
void ReadSettings(SettingGroup group, const Json& object, Settings& settings);

// The same for all four groups, each under its own key.
int WriteAllSettings(const Settings& settings, Json& object);
Settings ReadAllSettings(const Json& object);

Json LibraryJson(const PixelLibrary& library);
PixelLibrary ReadLibrary(const Json& json);

Json LearnedJson(const Learned& learned);
Learned ReadLearned(const Json& json);

Json ReportJson(const Report& report);
Report ReadReport(const Json& json);

}  // namespace vatplan
