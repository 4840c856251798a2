#pragma once

#include <functional>
#include <span>
#include <string>

#include "core/geometry/plane.h"
#include "web/ui/rect.h"

namespace vatplan {

// The largest of 1, 2 or 5 times a power of ten that is at most the limit.
double RoundStep(double limit);

struct PlotAxis {
  std::string label;
  // At the left or the bottom, and at the other end.
  double from;
  double to;
};

// A titled frame with axes, and what is drawn in it. It is a landmark under "plot/title".
class Plot {
 public:
  Plot(Rect area, const std::string& title, PlotAxis x, PlotAxis y);
  Plot(const Plot&) = delete;
  ~Plot();

  // What the title and the axes take of the width and the height.
  static ImVec2 Margins();

  const Rect& frame() const { return frame_; }
  ImVec2 DotOf(const Point2& point) const;
  void Line(std::span<const Point2> points, ImU32 colour) const;
  // Each two points are one.
  void Segments(std::span<const Point2> ends, ImU32 colour) const;
  void Curve(const std::function<double(double x)>& y, ImU32 colour) const;
  void Dots(std::span<const Point2> points, ImU32 colour, float css_radius) const;
  // Adds a line to the key in the top right corner.
  void Key(std::string_view text, ImU32 colour);

 private:
  struct Series {
    ImU32 colour;
    std::string name;
    Polyline points;
  };

  void Record(const char* kind, std::span<const Point2> points, ImU32 colour) const;

  std::string title_;
  // Only while plots are recorded. A key names those of its colour.
  mutable std::vector<Series> recorded_;
  Rect frame_;
  std::array<PlotAxis, 2> axes_;
  float key_y_;
};

}  // namespace vatplan
