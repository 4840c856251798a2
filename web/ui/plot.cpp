#include "web/ui/plot.h"

#include <fmt/core.h>

#include "web/ui/landmarks.h"
#include "web/ui/plot_data.h"
#include "web/ui/widgets.h"

namespace vatplan {

double RoundStep(double limit) {
  const double power = std::pow(10, std::floor(std::log10(limit)));
  return power * (limit >= 5 * power ? 5 : limit >= 2 * power ? 2 : 1);
}

Plot::Plot(Rect area, const std::string& title, PlotAxis x, PlotAxis y)
    : title_(title), axes_{std::move(x), std::move(y)} {
  const Rect header = area.CutTop(Px(34));
  const ImVec2 start = {header.x0 + Px(12), header.centre().y};
  const float title_width = DrawText(start, {0, 0.5f}, title, colour::kText, Font::kStrong).x;
  DrawText({start.x + title_width + Px(10), start.y}, {0, 0.5f}, axes_[1].label, colour::kMuted);
  area.CutLeft(Px(56));
  area.CutRight(Px(18));
  area.CutBottom(Px(44));
  frame_ = area;
  key_y_ = area.y0 + Px(6);
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(area.min(), area.max(), colour::kPanel);
  DrawText({area.centre().x, area.y1 + Px(22)}, {0.5f, 0}, axes_[0].label, colour::kMuted);
  for (int i = 0; i < 2 && !area.empty(); ++i) {
    if (!(std::abs(axes_[i].to - axes_[i].from) > 1e-12)) axes_[i].to = axes_[i].from + 1;
    const auto [low, high] = std::minmax(axes_[i].from, axes_[i].to);
    const double step =
        RoundStep((high - low) * (i == 0 ? Px(130) / area.width() : Px(80) / area.height()));
    for (int64_t tick = std::llround(std::ceil(low / step));
         static_cast<double>(tick) * step <= high; ++tick) {
      const double value = static_cast<double>(tick) * step;
      const ImVec2 dot = DotOf({value, value});
      const ImVec2 foot = i == 0 ? ImVec2(dot.x, area.y1) : ImVec2(area.x0, dot.y);
      list.AddLine(foot, i == 0 ? ImVec2(dot.x, area.y0) : ImVec2(area.x1, dot.y), colour::kField);
      DrawText(i == 0 ? ImVec2(foot.x, foot.y + Px(4)) : ImVec2(foot.x - Px(6), foot.y),
               i == 0 ? ImVec2(0.5f, 0) : ImVec2(1, 0.5f), fmt::format("{:.5g}", value),
               colour::kMuted);
    }
  }
  Mark("plot/" + title, area);
  list.PushClipRect(area.min(), area.max(), true);
}

Plot::~Plot() {
  ImGui::GetWindowDrawList()->PopClipRect();
  for (const Series& series : recorded_) {
    RecordSeries(title_, series.name, axes_[0].label, axes_[1].label, series.points);
  }
}

ImVec2 Plot::Margins() { return {Px(56) + Px(18), Px(34) + Px(44)}; }

void Plot::Record(const char* kind, std::span<const Point2> points, ImU32 colour) const {
  if (!IsRecordingPlots()) return;
  recorded_.push_back(
      {colour, fmt::format("{} {}", kind, recorded_.size() + 1), {points.begin(), points.end()}});
}

void Plot::Segments(std::span<const Point2> ends, ImU32 colour) const {
  Record("segments", ends, colour);
  for (size_t i = 1; i < ends.size(); i += 2) {
    ImGui::GetWindowDrawList()->AddLine(DotOf(ends[i - 1]), DotOf(ends[i]), colour, Px(1));
  }
}

ImVec2 Plot::DotOf(const Point2& point) const {
  const auto share = [&](int i) {
    return static_cast<float>(
        std::clamp((point[i] - axes_[i].from) / (axes_[i].to - axes_[i].from), -100.0, 100.0));
  };
  return {frame_.x0 + share(0) * frame_.width(), frame_.y1 - share(1) * frame_.height()};
}

void Plot::Line(std::span<const Point2> points, ImU32 colour) const {
  Record("line", points, colour);
  for (size_t i = 1; i < points.size(); ++i) {
    ImGui::GetWindowDrawList()->AddLine(DotOf(points[i - 1]), DotOf(points[i]), colour, Px(1.5f));
  }
}

void Plot::Curve(const std::function<double(double x)>& y, ImU32 colour) const {
  constexpr int kSteps = 200;
  Polyline points;
  for (int i = 0; i <= kSteps; ++i) {
    const double x = std::lerp(axes_[0].from, axes_[0].to, 1.0 * i / kSteps);
    points.push_back({x, y(x)});
  }
  Line(points, colour);
}

void Plot::Dots(std::span<const Point2> points, ImU32 colour, float css_radius) const {
  Record("points", points, colour);
  for (const Point2& point : points) {
    ImGui::GetWindowDrawList()->AddCircleFilled(DotOf(point), Px(css_radius), colour,
                                                css_radius < 2 ? 4 : 12);
  }
}

void Plot::Key(std::string_view text, ImU32 colour) {
  for (Series& series : recorded_) {
    if (series.colour == colour) series.name = text;
  }
  key_y_ +=
      DrawText({frame_.x1 - Px(8), key_y_}, {1, 0}, text, colour, Font::kBody, colour::kOverlay).y +
      Px(4);
}

}  // namespace vatplan
