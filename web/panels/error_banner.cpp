#include "web/panels/error_banner.h"

#include "web/ui/landmarks.h"
#include "web/ui/widgets.h"

namespace vatplan {

void DrawErrorBanner(Rect& area, Session& session) {
  const std::string message = session.error();
  if (message.empty()) return;
  const ImGuiStyle& style = ImGui::GetStyle();
  const float button_width = Px(76);
  const float text_width =
      std::max(Px(40), area.width() - 3 * style.WindowPadding.x - button_width);
  const float text_height = ImGui::CalcTextSize(message.c_str(), nullptr, false, text_width).y;
  const Rect banner = area.CutTop(text_height + 2 * (style.WindowPadding.y + style.FramePadding.y));
  BeginPanel("error", banner, colour::kErrorPanel, ImGuiWindowFlags_NoScrollbar);
  ImGui::AlignTextToFramePadding();
  ImGui::PushTextWrapPos(style.WindowPadding.x + text_width);
  Text(message);
  ImGui::PopTextWrapPos();
  MarkItem("error", message);
  ImGui::SameLine(banner.width() - style.WindowPadding.x - button_width);
  if (Button("Dismiss", "", {button_width, 0})) session.DismissError();
  ImGui::End();
}

}  // namespace vatplan
