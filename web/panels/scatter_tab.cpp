#include "web/panels/scatter_tab.h"

#include <numbers>

#include "core/base/error.h"
#include "web/panels/error_banner.h"
#include "web/panels/setting_row.h"
#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

PlotAxis AcrossAxis(const PhotonTally& tally) {
  const double reach_um = 0.6 * tally.rings.width * tally.radius_step_um;
  return {"from the beam's axis, µm", -reach_um, reach_um};
}

void DrawCloud(const Rect& area, const PhotonTally& tally) {
  const Plot plot(area, "Where photons end", AcrossAxis(tally),
                  {"depth, µm", tally.rings.height * tally.depth_step_um, 0});
  Polyline points;
  for (const auto& [x, depth] : tally.cloud) points.push_back({x, depth});
  plot.Dots(points, colour::kAccent, 1.2f);
}

void DrawPhase(const Rect& area, const SlurryOptics& optics) {
  Polyline points;
  double least = -2;
  double most = 0;
  for (size_t i = 0; i < optics.angles.size(); ++i) {
    points.push_back(
        {180 / std::numbers::pi * optics.angles[i], std::log10(optics.phase[i] + 1e-9)});
    least = std::min(least, points.back()[1]);
    most = std::max(most, points.back()[1]);
  }
  const Plot plot(area, "Phase function", {"scattering angle, °", 0, 180},
                  {"log10, per steradian", least, most + 0.3});
  plot.Line(points, colour::kAccent);
}

// From the surface down, the radius at which the light falls to this level.
Polyline ScatteredContour(const ScatteredLight& light, float level) {
  Polyline points;
  for (int y = 0; y < light.intensity.height; ++y) {
    int x = light.intensity.width - 2;
    while (x >= 0 && light.intensity.at(x, y) < level) --x;
    const double depth_um = (y + 0.5) * light.tally.depth_step_um;
    if (x < 0 && !points.empty()) {
      points.push_back({0, depth_um});
      break;
    }
    if (x < 0) continue;
    const float share = (light.intensity.at(x, y) - level) /
                        (light.intensity.at(x, y) - light.intensity.at(x + 1, y));
    points.push_back(
        {(x + 0.5 + std::clamp(share, 0.0f, 1.0f)) * light.tally.radius_step_um, depth_um});
  }
  return points;
}

void DrawContours(const Rect& area, const ScatteredLight& light) {
  constexpr std::array kLevels = {0.3f, 0.1f, 0.03f};
  const Slurry& slurry = light.slurry;
  Plot plot(area, "Light at 30, 10 and 3% of the beam's peak", AcrossAxis(light.tally),
            {"depth, µm", -1.05 * slurry.dp_um * std::log(kLevels.back()), 0});
  for (const float level : kLevels) {
    plot.Curve(
        [&](double x) {
          return slurry.dp_um * std::log(light.ClearIntensity(x, 0) / level + 1e-30);
        },
        colour::kText);
    Polyline contour = ScatteredContour(light, level);
    plot.Line(contour, colour::kAccent);
    for (Point2& point : contour) point[0] = -point[0];
    plot.Line(contour, colour::kAccent);
  }
  plot.Key("without particles", colour::kText);
  plot.Key("with particles", colour::kAccent);
}

}  // namespace

void ScatterTab::Trace() {
  traced_ = true;
  session_.DismissError();
  task_.Start([this, slurry = slurry_](Execution& execution) -> BackgroundTask::Completion {
    execution.BeginStage("Tracing photons", 1);
    return [this, light = std::make_shared<const ScatteredLight>(ScatterLight(slurry, execution))] {
      light_ = light;
    };
  });
}

void ScatterTab::DrawFields(Rect area) {
  const Rect action = area.CutBottom(Px(60));
  BeginPanel("slurry", area, colour::kPanel);
  Heading("Slurry");
  for (const SlurryField& field : SlurryFields()) {
    DrawNumbersRow(std::string(field.flag), field.label, {&(slurry_.*field.member), 1}, field.unit,
                   field.help);
  }
  ImGui::End();
  BeginPanel("trace", action, colour::kPanel);
  if (ActionButton(busy() ? "Cancel" : "Trace", ImGui::GetContentRegionAvail()))
    busy() ? task_.Cancel() : Trace();
  ImGui::End();
}

void ScatterTab::DrawResult(Rect area) {
  const Rect action = area.CutBottom(Px(60));
  BeginPanel("light", area, colour::kPanel);
  Heading("Simulated light");
  if (light_) {
    for (const auto& [label, value] : DescribeLight(*light_)) Fact(label, value);
    for (const std::string& note : ScatterNotes(light_->slurry)) Paragraph(note, colour::kWarning);
  }
  ImGui::Dummy({0, Px(4)});
  Fact("Plan's resin", session_.settings().resin.name);
  ImGui::End();
  BeginPanel("fill", action, colour::kPanel);
  ImGui::BeginDisabled(!light_ || light_->slurry != slurry_);
  if (ActionButton("Fill the resin", ImGui::GetContentRegionAvail())) {
    try {
      session_.settings().resin = Filled(session_.settings().resin, *light_);
    } catch (const Error& error) {
      session_.ShowError(error.what());
    }
  }
  Tooltip(
      "Gives the plan's resin this kernel, and the Dp and Ec that follow. Save then keeps it as a "
      "profile.");
  ImGui::EndDisabled();
  ImGui::End();
}

void ScatterTab::Draw(Rect area) {
  if (!traced_) Trace();
  DrawFields(area.CutLeft(Px(320)));
  DrawResult(area.CutRight(Px(290)));
  DrawErrorBanner(area, session_);
  BeginPanel("scatter plots", area, colour::kCanvas);
  if (light_) {
    DrawContours(area.CutBottom(std::round(area.height() / 2)), *light_);
    DrawCloud(area.CutLeft(std::round(area.width() / 2)), light_->tally);
    DrawPhase(area, light_->optics);
  }
  ImGui::End();
}

}  // namespace vatplan
