#pragma once

#include <array>

#include "core/plan/setting_table.h"

// The parts of SettingSpecs().

namespace vatplan {

// With the placement.
std::vector<SettingSpec> PrinterSpecs();
std::vector<SettingSpec> ResinSpecs();
std::vector<SettingSpec> ProcessSpecs();

template <typename Number>
SettingField One(Number& number) {
  return std::span<Number>(&number, 1);
}

template <typename Number, size_t kCount>
SettingField Several(std::array<Number, kCount>& numbers) {
  return std::span<Number>(numbers);
}

}  // namespace vatplan
