#pragma once

#include <span>
#include <string_view>

#include "core/geometry/mesh.h"

namespace vatplan {

// A generated part that shows one way in which plain masks fail. None needs supports.
struct Sample {
  std::string_view name;
  std::string_view title;
  std::string_view summary;
  Mesh (*make)();
};

std::span<const Sample> Samples();
// Throws Error for an unknown name.
const Sample& FindSample(std::string_view name);

}  // namespace vatplan
