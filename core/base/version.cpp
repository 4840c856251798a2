#include "core/base/version.h"

namespace vatplan {

std::string_view Version() { return VATPLAN_VERSION; }

}  // namespace vatplan
