#pragma once

#include "core/plan/setting_table.h"

namespace vatplan {

// A setting's label, its fields with their unit, its tooltip, and what is wrong with its value.
// Returns whether its value is in range.
bool DrawSettingRow(const SettingSpec& spec, Settings& settings);

void DrawAliasRow(const SettingAlias& alias, Settings& settings);
// The same look for numbers that are not a setting.
void DrawNumbersRow(const std::string& name, std::string_view label, std::span<double> numbers,
                    std::string_view unit, std::string_view help);

}  // namespace vatplan
