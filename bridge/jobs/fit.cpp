#include "bridge/jobs/fit.h"

#include <algorithm>
#include <cmath>

#include "bridge/devices/field_map.h"
#include "core/base/error.h"

namespace vatplan {
namespace {

// For figures that went through single precision or a profile's rounding.
constexpr double kLeeway = 1.005;

void CheckStage(const Plan& plan, const Machine::Stage& stage) {
  const Printer& printer = plan.settings.printer;
  const double layer_mm = plan.settings.process.layer_um / 1000;
  const double top_mm =
      plan.layer_count() * layer_mm + (printer.continuous() ? 0 : printer.lift_mm);
  if (top_mm > stage.travel_mm + 1e-6) {
    Fail("it takes the platform to {:g} mm, and the stage's travel is {:g} mm.", top_mm,
         stage.travel_mm);
  }
  double fastest_mm_min = std::max(printer.lift_speed_mm_min, printer.retract_speed_mm_min);
  for (int layer = 0; printer.continuous() && layer < plan.layer_count(); ++layer) {
    fastest_mm_min = std::max(fastest_mm_min, 60 * layer_mm / plan.LayerS(layer));
  }
  if (fastest_mm_min > stage.max_speed_mm_min) {
    Fail("it moves the platform at {:g} mm/min, and the stage's top speed is {:g} mm/min.",
         fastest_mm_min, stage.max_speed_mm_min);
  }
}

void CheckDisplay(const Plan& plan, const Machine::Display& display) {
  if (display.monitor.empty()) Fail("it has masks, and the machine names no monitor.");
  const Panel panel = PanelOf(plan.settings.printer);
  CheckPanelSize(plan, {display.width_px > 0 ? display.width_px : panel.width,
                        display.height_px > 0 ? display.height_px : panel.height});
  for (const auto& [planned_um, real_um] : {std::pair(panel.pitch_x_um, display.pitch_x_um),
                                            std::pair(panel.pitch_y_um, display.pitch_y_um)}) {
    if (real_um > 0 && std::max(planned_um / real_um, real_um / planned_um) > kLeeway) {
      Fail("it is for pixels of {:g} µm, and the machine's are {:g} µm.", planned_um, real_um);
    }
  }
}

void CheckPath(const ScanPath& path, double full_mw, const Machine::Galvo& galvo,
               const FieldMap& field) {
  constexpr double kRoundingMm = 1e-4;
  ScanMove from;
  for (const ScanMove& move : path) {
    const double length_mm = std::hypot(move.x_mm - from.x_mm, move.y_mm - from.y_mm);
    const double power_mw = move.power * full_mw;
    if (length_mm - kRoundingMm > kLeeway * galvo.max_speed_mm_s * move.duration_s) {
      Fail("the beam moves at {:.0f} mm/s, and the top speed is {:g} mm/s.",
           length_mm / move.duration_s, galvo.max_speed_mm_s);
    }
    if (power_mw > kLeeway * galvo.laser_mw || (power_mw > 0 && power_mw < galvo.laser_mw / 255)) {
      Fail("it needs {:.3g} mW, and the laser gives {:.3g} to {:g} mW.", power_mw,
           galvo.laser_mw / 255, galvo.laser_mw);
    }
    // The field's edges curve, so a line can leave it between its ends.
    const int checks = move.power > 0 && field.curved() ? 1 + static_cast<int>(length_mm / 10) : 1;
    for (int i = 1; i <= checks; ++i) {
      const Point2 place = {std::lerp(double{from.x_mm}, double{move.x_mm}, 1.0 * i / checks),
                            std::lerp(double{from.y_mm}, double{move.y_mm}, 1.0 * i / checks)};
      if (!field.CommandFor(place))
        Fail("the beam cannot reach {:.4g}, {:.4g} mm.", place[0], place[1]);
    }
    from = move;
  }
}

void CheckLaser(const Plan& plan, const Machine::Galvo& galvo) {
  if (galvo.protocol == "none") Fail("it has scan paths, and the machine has no laser.");
  const FieldMap field(galvo);
  Execution().ParallelFor(plan.layer_count(), 1, [&](int layer, int /*worker*/) {
    Within(fmt::format("layer {}", layer),
           [&] { CheckPath(plan.scans[layer], plan.settings.printer.laser_mw, galvo, field); });
  });
}

}  // namespace

void CheckFit(const Plan& plan, const Machine& machine) {
  CheckStage(plan, machine.stage);
  if (plan.settings.printer.laser()) return CheckLaser(plan, machine.galvo);
  CheckDisplay(plan, machine.display);
}

void CheckPanelSize(const Plan& plan, const std::array<int, 2>& display_px) {
  const Panel panel = PanelOf(plan.settings.printer);
  if (display_px == std::array{panel.width, panel.height}) return;
  Fail(
      "its masks are {} x {} pixels, and the display has {} x {}. Masks are never scaled: plan "
      "for this printer.",
      panel.width, panel.height, display_px[0], display_px[1]);
}

}  // namespace vatplan
