#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"

namespace vatplan {

// Helpers for tables whose rows have a `name`.

template <typename Row>
std::vector<std::string> NamesOf(std::span<const Row> rows) {
  std::vector<std::string> names;
  names.reserve(rows.size());
  for (const Row& row : rows) names.emplace_back(row.name);
  return names;
}

// Throws an Error that lists the names; `kind` says what the rows are.
template <typename Row>
const Row& FindByName(std::span<const Row> rows, std::string_view name, std::string_view kind) {
  for (const Row& row : rows) {
    if (row.name == name) return row;
  }
  Fail("there is no {} named \"{}\". Choose from {}.", kind, Printable(name),
       Join(NamesOf(rows), ", "));
}

}  // namespace vatplan
