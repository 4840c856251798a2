#include "web/ui/theme.h"

#include <array>
#include <cmath>
#include <utility>

#include "web/platform/assets.h"

namespace vatplan {
namespace {

float current_pixel_ratio = 1;

void AddFont(std::string_view file, float css_size, const ImWchar* ranges) {
  const std::string_view bytes = Asset(file);
  ImFontConfig config;
  config.FontDataOwnedByAtlas = false;
  config.OversampleH = 2;
  config.RasterizerMultiply = 1.15f;
  ImGui::GetIO().Fonts->AddFontFromMemoryTTF(const_cast<char*>(bytes.data()),
                                             static_cast<int>(bytes.size()), Px(css_size), &config,
                                             ranges);
}

void LoadFonts() {
  // Latin, Greek and Cyrillic for file names, and dashes, quotes and the minus sign.
  static constexpr std::array<ImWchar, 9> kText = {0x20,   0x17F,  0x370,  0x45F, 0x2013,
                                                   0x2026, 0x2212, 0x2212, 0};
  static constexpr std::array<ImWchar, 5> kLatin = {0x20, 0xFF, 0x2013, 0x2013, 0};
  ImGui::GetIO().Fonts->Clear();
  // In the order of Font.
  AddFont("Inter-Regular.otf", 16, kText.data());
  AddFont("Inter-SemiBold.otf", 16, kText.data());
  AddFont("Inter-SemiBold.otf", 28, kLatin.data());
}

void SetColours(bool light) {
  using namespace colour;
  kCanvas = light ? IM_COL32(255, 255, 255, 255) : IM_COL32(16, 18, 22, 255);
  kPanel = light ? IM_COL32(241, 242, 246, 255) : IM_COL32(25, 28, 34, 255);
  kField = light ? IM_COL32(222, 225, 233, 255) : IM_COL32(38, 42, 51, 255);
  kFieldHovered = light ? IM_COL32(206, 210, 222, 255) : IM_COL32(50, 55, 67, 255);
  kSelected = light ? IM_COL32(196, 188, 248, 255) : IM_COL32(66, 60, 112, 255);
  kLine = light ? IM_COL32(190, 195, 206, 255) : IM_COL32(48, 53, 64, 255);
  kText = light ? IM_COL32(16, 18, 24, 255) : IM_COL32(228, 231, 236, 255);
  kMuted = light ? IM_COL32(72, 78, 92, 255) : IM_COL32(150, 158, 172, 255);
  kAccent = light ? IM_COL32(80, 54, 210, 255) : IM_COL32(157, 140, 255, 255);
  kWarning = light ? IM_COL32(150, 84, 0, 255) : IM_COL32(240, 200, 110, 255);
  kError = light ? IM_COL32(176, 24, 24, 255) : IM_COL32(255, 150, 140, 255);
  kErrorPanel = light ? IM_COL32(255, 222, 218, 255) : IM_COL32(66, 32, 34, 255);
  kOverlay = light ? IM_COL32(255, 255, 255, 215) : IM_COL32(16, 18, 22, 215);
  kGood = light ? IM_COL32(0, 112, 60, 255) : IM_COL32(110, 214, 160, 255);
}

void SetStyle() {
  ImGuiStyle& style = ImGui::GetStyle() = ImGuiStyle();
  style.WindowPadding = {14, 12};
  style.FramePadding = {8, 4};
  style.ItemSpacing = {6, 5};
  style.CellPadding = {0, 3};
  style.WindowBorderSize = style.ChildBorderSize = 0;
  style.FrameRounding = style.GrabRounding = 4;
  style.PopupRounding = 6;
  style.ScrollbarSize = 10;
  style.GrabMinSize = 14;
  style.WindowMinSize = {1, 1};
  style.ScaleAllSizes(current_pixel_ratio);

  using namespace colour;
  const std::initializer_list<std::pair<ImGuiCol, ImU32>> colours = {
      {ImGuiCol_Text, kText},
      {ImGuiCol_TextDisabled, kMuted},
      {ImGuiCol_WindowBg, kCanvas},
      {ImGuiCol_PopupBg, kField},
      {ImGuiCol_Border, kFieldHovered},
      {ImGuiCol_FrameBg, kField},
      {ImGuiCol_FrameBgHovered, kFieldHovered},
      {ImGuiCol_FrameBgActive, kFieldHovered},
      {ImGuiCol_Button, kField},
      {ImGuiCol_ButtonHovered, kFieldHovered},
      {ImGuiCol_ButtonActive, kSelected},
      {ImGuiCol_Header, kSelected},
      {ImGuiCol_HeaderHovered, kFieldHovered},
      {ImGuiCol_HeaderActive, kSelected},
      {ImGuiCol_CheckMark, kAccent},
      {ImGuiCol_SliderGrab, kAction},
      {ImGuiCol_SliderGrabActive, kActionHovered},
      {ImGuiCol_PlotHistogram, kAction},
      {ImGuiCol_Separator, kLine},
      {ImGuiCol_ScrollbarBg, 0},
      {ImGuiCol_ScrollbarGrab, kFieldHovered},
      {ImGuiCol_TextSelectedBg, kAction}};
  for (const auto& [use, value] : colours) style.Colors[use] = ImColor(value);
}

}  // namespace

void ApplyTheme(float pixel_ratio, bool light) {
  SetColours(light);
  current_pixel_ratio = pixel_ratio;
  LoadFonts();
  SetStyle();
  // A blinking cursor would need frames while nothing else changes.
  ImGui::GetIO().ConfigInputTextCursorBlink = false;
}

ImFont* GetFont(Font font) { return ImGui::GetIO().Fonts->Fonts[static_cast<int>(font)]; }

float Px(float css_px) { return std::round(css_px * current_pixel_ratio); }

}  // namespace vatplan
