#pragma once

#include <string_view>

namespace vatplan {

std::string_view Version();

}  // namespace vatplan
