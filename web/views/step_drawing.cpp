#include "web/views/step_drawing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

constexpr double kBodyShade = 0.55;
// A shape with this shade only marks a place.
constexpr double kUnpainted = -1;

StepDrawing PadsDrawing() {
  StepDrawing drawing = {{},
                         {},
                         "The pads, as they lie in the vat. Each has its number in notches. "
                         "Measure how thick each is."};
  for (int pad = 0; pad < 8; ++pad) {
    const int row = pad / 4;
    const Point2 low = {25.0 * (pad % 4), -25.0 * row};
    drawing.shapes.push_back(
        {low, low + Point2{20, 20}, 0.25 + 0.08 * pad, std::to_string(pad + 1)});
    for (int notch = 0; notch <= pad; ++notch)
      drawing.shapes.push_back(
          {low + Point2{1.0 + 2 * notch, 18}, low + Point2{2.0 + 2 * notch, 20}, 0});
    drawing.labels.push_back({low + Point2{10, 9}, std::to_string(pad + 1)});
  }
  return drawing;
}

StepDrawing CouponDrawing() {
  StepDrawing drawing = {
      {{{0, 0}, {34.7, 1}, kBodyShade}, {{0, 0}, {1.5, 6}, kBodyShade}},
      {},
      "The coupon from the side: four roofs, three walls, and the slot after the widest."};
  constexpr std::array kSizes = {0.1, 0.15, 0.3, 1.0, 0.2, 0.5, 2.0, 1.5};
  double x = 1.5;
  for (int feature = 0; feature < 8; ++feature) {
    const std::string name(1, static_cast<char>('A' + feature));
    const bool wall = feature >= 4 && feature < 7;
    const double width = wall ? kSizes[feature] : 1.5;
    if (feature < 4)
      drawing.shapes.push_back({{x, 6 - kSizes[feature]}, {x + 3, 6}, kBodyShade, name, 1});
    if (feature == 7) drawing.shapes.push_back({{x + 0.6, 3}, {x + 2.4, 6}, kUnpainted, name, 0});
    drawing.shapes.push_back({{x + 3, 1}, {x + 3 + width, 6}, kBodyShade, wall ? name : "", 0});
    drawing.labels.push_back({{wall ? x + 3 + width / 2 : x + 1.5, 8}, name});
    x += 3 + width;
  }
  drawing.shapes[0].high[0] = x;
  return drawing;
}

StepDrawing GreysDrawing() {
  StepDrawing drawing = {{},
                         {},
                         "Show each grey on the panel, with the vat off, and read the meter in the "
                         "same place. Any unit will do."};
  for (int step = 0; step <= 8; ++step) {
    const std::string grey = std::to_string(std::min(32 * step, 255));
    drawing.shapes.push_back({{11.0 * step, 0}, {11.0 * step + 10, 10}, 0.08 + step / 8.7, grey});
    drawing.labels.push_back({{11.0 * step + 5, -3}, grey});
  }
  return drawing;
}

StepDrawing PanelDrawing(bool spots) {
  StepDrawing drawing = {
      {},
      {{{24, -2}, "You stand here"}},
      spots ? "The panel from above. Photograph one lit pixel at each place of an even grid, and a "
              "ruler."
            : "The white panel from above. Hold the meter in the middle of each cell."};
  for (int place = 0; place < 9; ++place) {
    const int row = place / 3;
    const Point2 low = {16.0 * (place % 3), 9.0 * (2 - row)};
    drawing.shapes.push_back({low, low + Point2{15.7, 8.7}, spots ? 0.12 : 0.7,
                              fmt::format("{} {}", std::array{"Far", "Middle", "Near"}[row],
                                          std::array{"left", "centre", "right"}[place % 3])});
    if (spots) drawing.shapes.push_back({low + Point2{7.6, 4.1}, low + Point2{8.1, 4.6}, 1});
  }
  return drawing;
}

ImU32 ShadeColour(double shade) {
  const ImVec4 from = ImColor(colour::kCanvas);
  const ImVec4 to = ImColor(colour::kText);
  const auto mixed = [way = static_cast<float>(shade)](float a, float b) {
    return std::lerp(a, b, way);
  };
  return ImColor(mixed(from.x, to.x), mixed(from.y, to.y), mixed(from.z, to.z));
}

// Two wedges that point at the faces.
void DrawJaws(const Rect& on, int axis) {
  const float reach = Px(16);
  const float half = Px(9);
  for (const float side : {-1.0f, 1.0f}) {
    const ImVec2 tip = axis == 0 ? ImVec2(side < 0 ? on.x0 : on.x1, on.centre().y)
                                 : ImVec2(on.centre().x, side < 0 ? on.y0 : on.y1);
    const auto corner = [&](float across) {
      return axis == 0 ? ImVec2(tip.x + side * reach, tip.y + across)
                       : ImVec2(tip.x + across, tip.y + side * reach);
    };
    // Clockwise, which the smooth edges need.
    const float turn = axis == 0 ? -side : side;
    ImGui::GetWindowDrawList()->AddTriangleFilled(tip, corner(turn * half), corner(-turn * half),
                                                  colour::kWarning);
  }
  Mark("jaws", on.Inset(-reach), axis == 0 ? "across" : "up");
}

}  // namespace

StepDrawing GaugeDrawing(const Gauge& gauge) {
  const Bounds whole = gauge.PlateBounds(gauge.whole);
  const double front_y = whole.low[1] - 9;
  const double back_y = whole.high[1] + 2.5;
  StepDrawing drawing = {{},
                         {{{whole.low[0] - 4, 0}, "Top"},
                          {{whole.low[0] - 4, front_y + 2}, "Front"},
                          {{whole.low[0] - 4, back_y + 2}, "Back"}},
                         "The gauge, with its labels up. Click a field to see what it asks for."};
  using Shape = StepDrawing::Shape;
  const auto from_top = [&](const GaugeBox& box, double shade) {
    const auto [low, high] = gauge.PlateBounds(box);
    return Shape{{low[0], low[1]}, {high[0], high[1]}, shade};
  };
  // The back is shown as if seen through the gauge, so that it lines up with the top.
  const auto from_side = [&](const GaugeBox& box, double shade, bool back) {
    const auto [low, high] = gauge.PlateBounds(box);
    const double y = back ? back_y : front_y;
    return Shape{{low[0], y + low[2]}, {high[0], y + high[2]}, shade};
  };
  const int deck_top = gauge.probes[0].places[0].box.high[2];
  const int front_end = gauge.probes[0].places[0].box.high[1];
  std::vector<Shape> nearest;
  for (const auto& [role, box, pattern] : gauge.blocks) {
    const double light =
        (pattern.At(0, 0) + pattern.At(1, 0) + pattern.At(0, 3) + pattern.At(1, 3)) / (4 * 255.0);
    const double shade = role == GaugeBlock::kOpening ? 0
                         : role == GaugeBlock::kFilm  ? 0.45 * light
                         : role == GaugeBlock::kLabel ? 1
                                                      : kBodyShade;
    if (box.high[2] >= deck_top) drawing.shapes.push_back(from_top(box, shade));
    if (role == GaugeBlock::kBody) {
      const bool in_front = box.low[1] < front_end;
      (in_front ? nearest : drawing.shapes)
          .push_back(from_side(box, in_front ? kBodyShade : 0.18, false));
    }
    if (role != GaugeBlock::kLabel &&
        box.high[1] > gauge.whole.high[1] - 0.5e3 / gauge.setup.pitch_um[1])
      drawing.shapes.push_back(from_side(box, shade, true));
  }
  drawing.shapes.insert(drawing.shapes.end(), nearest.begin(), nearest.end());
  for (const GaugeProbe& probe : gauge.probes) {
    for (const GaugeBlock& place : probe.places) {
      const bool from_above = probe.kind == GaugeProbe::kWall || probe.kind == GaugeProbe::kFilms;
      Shape& mark = drawing.shapes.emplace_back(
          from_above ? from_top(place.box, kUnpainted)
                     : from_side(place.box, kUnpainted, probe.kind == GaugeProbe::kSlots));
      mark.field = probe.name;
      if (!probe.counted()) mark.jaws = std::min(probe.axis, 1);
      if (probe.kind == GaugeProbe::kRoof)
        drawing.shapes.emplace_back(from_top(place.box, kUnpainted)).field = probe.name;
    }
  }
  return drawing;
}

StepDrawing DrawingOfStep(std::string_view step) {
  if (step == "working-curve") return PadsDrawing();
  if (step == "coupon") return CouponDrawing();
  return step == "grey" ? GreysDrawing() : PanelDrawing(step == "spots");
}

void DrawStepDrawing(Rect area, const StepDrawing& drawing, const std::string& focus,
                     const std::string& advice) {
  area = area.Inset(Px(14));
  ImGui::SetCursorScreenPos(area.CutTop(Px(44)).min());
  Paragraph(advice.empty() ? drawing.caption : advice,
            advice.empty() ? colour::kMuted : colour::kText);
  MarkItem("drawing caption", advice.empty() ? drawing.caption : advice);
  Point2 low = {HUGE_VAL, HUGE_VAL};
  Point2 high = {-HUGE_VAL, -HUGE_VAL};
  const auto include = [&](const Point2& point) {
    low = {std::min(low[0], point[0]), std::min(low[1], point[1])};
    high = {std::max(high[0], point[0]), std::max(high[1], point[1])};
  };
  for (const StepDrawing::Shape& shape : drawing.shapes) {
    include(shape.low);
    include(shape.high);
  }
  for (const StepDrawing::Label& label : drawing.labels) include(label.at);
  const Rect room = area.Inset(Px(22));
  const double scale =
      std::min(room.width() / (high[0] - low[0]), room.height() / (high[1] - low[1]));
  if (!(scale > 0)) return;
  const auto on_screen = [&](const Point2& point) {
    const Point2 away = scale * (point - 0.5 * (low + high));
    return ImVec2(std::round(room.centre().x + static_cast<float>(away[0])),
                  std::round(room.centre().y - static_cast<float>(away[1])));
  };
  const auto area_of = [&](const StepDrawing::Shape& shape) {
    const ImVec2 near = on_screen(shape.low);
    const ImVec2 far = on_screen(shape.high);
    return Rect{near.x, std::min(far.y, near.y - 1), far.x, near.y};
  };
  ImDrawList& list = *ImGui::GetWindowDrawList();
  for (const StepDrawing::Shape& shape : drawing.shapes) {
    if (shape.shade != kUnpainted)
      list.AddRectFilled(area_of(shape).min(), area_of(shape).max(), ShadeColour(shape.shade));
  }
  for (const StepDrawing::Shape& shape : drawing.shapes) {
    if (focus.empty() || shape.field != focus) continue;
    const Rect own = area_of(shape);
    list.AddRectFilled(own.min(), own.max(),
                       (colour::kAction & ~IM_COL32_A_MASK) | IM_COL32(0, 0, 0, 110));
    list.AddRect(own.min(), own.max(), colour::kAction, 0, 0, Px(2));
    if (shape.jaws >= 0) DrawJaws(own, shape.jaws);
    Mark("highlight", own, focus);
  }
  for (const StepDrawing::Label& label : drawing.labels)
    DrawText(on_screen(label.at), {0.5f, 0.5f}, label.text, colour::kText, Font::kBody,
             colour::kOverlay);
  Mark("drawing", area);
}

}  // namespace vatplan
