#include "web/views/path_overlay.h"

#include <fmt/core.h>

#include "core/scan/transition.h"
#include "web/ui/widgets.h"
#include "web/views/cut_sampler.h"
#include "web/views/legend.h"

namespace vatplan {
namespace {

// In the order of ScanFeature.
constexpr std::array<LegendEntry, 6> kFeatureKey = {{{{90, 96, 110}, "dark"},
                                                     {{240, 228, 66}, "contour"},
                                                     {{86, 180, 233}, "middle"},
                                                     {{230, 159, 0}, "edge"},
                                                     {{255, 110, 110}, "corner"},
                                                     {{0, 190, 140}, "skeleton"}}};

Rgb MoveColour(const ScanMove& from, const ScanMove& move, const Plan& plan, PathColour colour,
               float top_power) {
  if (colour == PathColour::kFeature) return kFeatureKey[static_cast<size_t>(move.feature)].rgb;
  if (colour == PathColour::kLaser) {
    return move.power > 0 ? DoseScaleColour(0.3f + 0.7f * move.power / top_power)
                          : kFeatureKey[0].rgb;
  }
  const float speed = std::hypot(move.x_mm - from.x_mm, move.y_mm - from.y_mm) / move.duration_s;
  return DoseScaleColour(
      std::min(1.0f, speed / static_cast<float>(MotionLimits(plan.settings.printer).speed_mm_s)));
}

}  // namespace

void DrawPath(const Plan& plan, const ViewState& state, const Rect& pane,
              const std::function<ImVec2(const Point2& place_um)>& dot_of) {
  if (state.layer >= plan.layer_count()) return;
  const ScanPath& path = plan.scans[state.layer];
  const Affine print_from_plate = PrintFromPlate(plan.settings.printer);
  const Panel panel = PanelOf(plan.settings.printer);
  const auto dot = [&](const ScanMove& move) {
    const Vec3 px = print_from_plate(Vec3{move.x_mm, move.y_mm, 0});
    return dot_of({px[0] * panel.pitch_x_um, px[1] * panel.pitch_y_um});
  };
  float top_power = 0;
  for (const ScanMove& move : path) top_power = std::max(top_power, move.power);
  ImDrawList& list = *ImGui::GetWindowDrawList();
  double left_s = state.played * DurationS(path);
  ScanMove from;
  ImVec2 at = dot(from);
  for (const ScanMove& move : path) {
    if (left_s <= 0) break;
    const auto share = static_cast<float>(std::min(1.0, left_s / move.duration_s));
    const ImVec2 to = {std::lerp(at.x, dot(move).x, share), std::lerp(at.y, dot(move).y, share)};
    if (std::max(at.x, to.x) > pane.x0 && std::min(at.x, to.x) < pane.x1 &&
        std::max(at.y, to.y) > pane.y0 && std::min(at.y, to.y) < pane.y1) {
      list.AddLine(at, to, colour::From(MoveColour(from, move, plan, state.path_colour, top_power)),
                   Px(1));
    }
    left_s -= move.duration_s;
    from = move;
    at = to;
  }
  list.AddCircle(at, Px(5), from.power > 0 ? colour::kText : colour::kMuted, 0, Px(2));
}

void DrawPathLegend(const Rect& area, const Printer& printer, PathColour colour) {
  std::vector<LegendEntry> entries(kFeatureKey.begin(), kFeatureKey.end());
  const std::string fastest = fmt::format("{:g} mm/s", MotionLimits(printer).speed_mm_s);
  if (colour == PathColour::kSpeed)
    entries = {{DoseScaleColour(0), "at rest"},
               {DoseScaleColour(0.5f), "half speed"},
               {DoseScaleColour(1), fastest}};
  if (colour == PathColour::kLaser)
    entries = {kFeatureKey[0],
               {DoseScaleColour(0.3f), "faint"},
               {DoseScaleColour(1), "the layer's most power"}};
  entries.insert(entries.end(), {{kOutlineColour, "design"}, {kCuredContourColour, "cured"}});
  DrawLineLegend(area, entries);
}

}  // namespace vatplan
