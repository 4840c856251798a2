#pragma once

#include <span>
#include <string>

#include "core/geometry/plane.h"

// While a frame is drawn for it, the plots leave their points here to be saved.

namespace vatplan {

void StartRecordingPlots();
bool IsRecordingPlots();
// Does nothing unless it is recording. The labels are the planner's own.
void RecordSeries(const std::string& plot, const std::string& series, const std::string& x_label,
                  const std::string& y_label, std::span<const Point2> points);
// As CSV, or empty if there were none. It stops recording.
std::string TakeRecordedPlots();

}  // namespace vatplan
