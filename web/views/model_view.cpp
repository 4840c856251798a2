#include "web/views/model_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {
namespace {

void Steer(const Rect& area, OrbitCamera& camera) {
  constexpr float kSteepestPitch = 1.55f;
  const ImGuiIO& io = ImGui::GetIO();
  if (ImGui::IsItemHovered()) {
    camera.distance = std::clamp(camera.distance * std::pow(0.85f, io.MouseWheel), 0.02f, 100.0f);
    if (ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left)) camera = {};
  }
  if (!ImGui::IsItemActive()) return;
  if (ImGui::IsMouseDown(ImGuiMouseButton_Left) && !io.KeyShift) {
    camera.yaw += io.MouseDelta.x / Px(120);
    camera.pitch =
        std::clamp(camera.pitch + io.MouseDelta.y / Px(120), -kSteepestPitch, kSteepestPitch);
    return;
  }
  const std::array<Vec3, 3> axes = EyeAxes(camera);
  const double per_dot = 2 * camera.distance / std::min(area.width(), area.height());
  for (int axis = 0; axis < 3; ++axis) {
    camera.shift[axis] += static_cast<float>(
        per_dot * (axes[1][axis] * io.MouseDelta.y - axes[0][axis] * io.MouseDelta.x));
  }
}

}  // namespace

void DrawModelView(const Rect& area, Session& session, ViewState& state, SceneRenderer& renderer) {
  if (!session.model().mesh || area.empty()) return;
  ImGui::SetCursorScreenPos(area.min());
  ImGui::InvisibleButton("model", area.size(),
                         ImGuiButtonFlags_MouseButtonLeft | ImGuiButtonFlags_MouseButtonRight |
                             ImGuiButtonFlags_MouseButtonMiddle);
  Steer(area, state.orbit);

  const Settings& settings = session.valid_settings();
  Scene scene = {.mesh = session.model().mesh,
                 .placement = settings.placement,
                 .in_place = session.model().masks || !session.model().parts.empty(),
                 .plate_mm = {settings.printer.SizeMm(0), settings.printer.SizeMm(1)},
                 .camera = state.orbit,
                 .background = colour::kCanvas,
                 .width = static_cast<int>(area.width()),
                 .height = static_cast<int>(area.height())};
  if (session.result()) {
    const double layer_mm = session.result()->cure_model.layer_um / 1000;
    scene.marked_layer_mm = {(state.layer + 0.5) * layer_mm, layer_mm / 2};
  }
  ImGui::GetWindowDrawList()->AddImage(renderer.Render(scene).id(), area.min(), area.max(), {0, 1},
                                       {1, 0});

  const Bounds& bounds = renderer.bounds();
  const std::string size = fmt::format(
      "{:.4g} × {:.4g} × {:.4g} mm, {}", bounds.Size(0), bounds.Size(1), bounds.Size(2),
      session.model().masks ? "a rough likeness of the job's masks"
                            : fmt::format("{} triangles", scene.mesh->triangles.size()));
  const Rect inner = area.Inset(Px(12));
  DrawText(inner.min(), {0, 0}, size, colour::kText, Font::kBody, colour::kOverlay);
  DrawText({inner.x0, inner.y1}, {0, 1},
           fmt::format("Grid {:g} mm. Drag to orbit, right-drag to pan, scroll to zoom.",
                       renderer.grid_mm()),
           colour::kMuted, Font::kBody, colour::kOverlay);
  Mark("model", area, size);
}

}  // namespace vatplan
