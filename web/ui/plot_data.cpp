#include "web/ui/plot_data.h"

#include <fmt/core.h>

#include <optional>
#include <utility>

namespace vatplan {
namespace {

std::optional<std::string> recorded_rows;

}  // namespace

void StartRecordingPlots() { recorded_rows.emplace(); }

bool IsRecordingPlots() { return recorded_rows.has_value(); }

void RecordSeries(const std::string& plot, const std::string& series, const std::string& x_label,
                  const std::string& y_label, std::span<const Point2> points) {
  for (size_t i = 0; recorded_rows && i < points.size(); ++i) {
    *recorded_rows += fmt::format("\"{}\",\"{}\",\"{}\",{:.7g},\"{}\",{:.7g}\r\n", plot, series,
                                  x_label, points[i][0], y_label, points[i][1]);
  }
}

std::string TakeRecordedPlots() {
  const std::string rows = std::exchange(recorded_rows, std::nullopt).value_or("");
  // The mark tells spreadsheets that µ is in UTF-8.
  return rows.empty() ? rows : "\xEF\xBB\xBFplot,series,x axis,x,y axis,y\r\n" + rows;
}

}  // namespace vatplan
