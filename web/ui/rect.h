#pragma once

#include <imgui.h>

#include <algorithm>

namespace vatplan {

// An area of the screen, in device pixels. Layouts cut pieces off its sides.
struct Rect {
  float x0 = 0;
  float y0 = 0;
  float x1 = 0;
  float y1 = 0;

  float width() const { return x1 - x0; }
  float height() const { return y1 - y0; }
  ImVec2 min() const { return {x0, y0}; }
  ImVec2 max() const { return {x1, y1}; }
  ImVec2 size() const { return {width(), height()}; }
  ImVec2 centre() const { return {(x0 + x1) / 2, (y0 + y1) / 2}; }
  bool empty() const { return width() < 1 || height() < 1; }
  Rect Inset(float by) const { return {x0 + by, y0 + by, x1 - by, y1 - by}; }

  Rect CutLeft(float size) {
    const float from = x0;
    x0 = std::min(x1, x0 + size);
    return {from, y0, x0, y1};
  }
  Rect CutRight(float size) {
    const float to = x1;
    x1 = std::max(x0, x1 - size);
    return {x1, y0, to, y1};
  }
  Rect CutTop(float size) {
    const float from = y0;
    y0 = std::min(y1, y0 + size);
    return {x0, from, x1, y0};
  }
  Rect CutBottom(float size) {
    const float to = y1;
    y1 = std::max(y0, y1 - size);
    return {x0, y1, x1, to};
  }
};

}  // namespace vatplan
