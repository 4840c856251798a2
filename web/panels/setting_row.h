#pragma once

#include "core/plan/setting_table.h"

namespace vatplan {

// A setting's label, its fields with their unit, its tooltip, and what is wrong with its value.
void DrawSettingRow(const SettingSpec& spec, Settings& settings);

}  // namespace vatplan
