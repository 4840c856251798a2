#include "bridge/devices/gcode_controller.h"

#include "core/base/text.h"

namespace vatplan {

void GcodeController::Poll() {
  const double now_s = link_.After(0);
  while (const std::optional<std::string> line = link_.ReadLine(now_s)) Vet(*line);
}

void GcodeController::FailAsReset() {
  // A board says that it has reset only once it has started again.
  constexpr double kShortestBootS = 1;
  if (!reset_at_s_) reset_at_s_ = link_.After(-kShortestBootS);
  link_.Fail("{}", kHasReset);
}

std::optional<double> GcodeController::ReportedZ(const std::string& line) {
  if (!line.starts_with("X:")) return std::nullopt;
  for (const std::string_view word : Split(line, " ")) {
    if (word.starts_with("Z:")) return ParseNumber(word.substr(2));
  }
  return std::nullopt;
}

}  // namespace vatplan
