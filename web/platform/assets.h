#pragma once

#include <span>
#include <string_view>

#include "core/base/embedded_file.h"
#include "core/base/lookup.h"

namespace vatplan {

std::span<const EmbeddedFile> PlannerAssets();

// A shader or a font that web/CMakeLists.txt embeds.
inline std::string_view Asset(std::string_view name) {
  return FindByName(PlannerAssets(), name, "asset").bytes;
}

}  // namespace vatplan
