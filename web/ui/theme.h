#pragma once

#include <imgui.h>

#include "core/base/image.h"

namespace vatplan {

namespace colour {

constexpr ImU32 kCanvas = IM_COL32(16, 18, 22, 255);
constexpr ImU32 kPanel = IM_COL32(25, 28, 34, 255);
constexpr ImU32 kField = IM_COL32(38, 42, 51, 255);
constexpr ImU32 kFieldHovered = IM_COL32(50, 55, 67, 255);
constexpr ImU32 kSelected = IM_COL32(66, 60, 112, 255);
constexpr ImU32 kLine = IM_COL32(48, 53, 64, 255);
constexpr ImU32 kText = IM_COL32(228, 231, 236, 255);
constexpr ImU32 kMuted = IM_COL32(150, 158, 172, 255);
constexpr ImU32 kAccent = IM_COL32(157, 140, 255, 255);
constexpr ImU32 kAction = IM_COL32(104, 84, 224, 255);
constexpr ImU32 kActionHovered = IM_COL32(122, 103, 238, 255);
constexpr ImU32 kWarning = IM_COL32(240, 200, 110, 255);
constexpr ImU32 kError = IM_COL32(255, 150, 140, 255);
constexpr ImU32 kErrorPanel = IM_COL32(66, 32, 34, 255);
constexpr ImU32 kStop = IM_COL32(196, 40, 40, 255);
constexpr ImU32 kStopHovered = IM_COL32(224, 56, 52, 255);
constexpr ImU32 kOverlay = IM_COL32(16, 18, 22, 215);

constexpr ImU32 From(Rgb rgb) { return IM_COL32(rgb.red, rgb.green, rgb.blue, 255); }

}  // namespace colour

enum class Font { kBody, kStrong, kLarge };

// Sets the style and loads the fonts for a device pixel ratio.
void ApplyTheme(float pixel_ratio);
ImFont* GetFont(Font font);

// A length in CSS pixels, as device pixels.
float Px(float css_px);

}  // namespace vatplan
