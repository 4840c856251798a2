#pragma once

#include <imgui.h>

#include "core/base/image.h"

namespace vatplan {

namespace colour {

// These follow the theme.
inline ImU32 kCanvas = 0;
inline ImU32 kPanel = 0;
inline ImU32 kField = 0;
inline ImU32 kFieldHovered = 0;
inline ImU32 kSelected = 0;
inline ImU32 kLine = 0;
inline ImU32 kText = 0;
inline ImU32 kMuted = 0;
inline ImU32 kAccent = 0;
inline ImU32 kWarning = 0;
inline ImU32 kError = 0;
inline ImU32 kErrorPanel = 0;
inline ImU32 kOverlay = 0;
inline ImU32 kGood = 0;

constexpr ImU32 kAction = IM_COL32(104, 84, 224, 255);
constexpr ImU32 kActionHovered = IM_COL32(122, 103, 238, 255);
constexpr ImU32 kStop = IM_COL32(196, 40, 40, 255);
constexpr ImU32 kStopHovered = IM_COL32(224, 56, 52, 255);
constexpr ImU32 kOnPicture = IM_COL32(157, 140, 255, 255);  // pictures are dark in both themes
constexpr ImU32 kOnAction = IM_COL32(255, 255, 255, 255);

constexpr ImU32 From(Rgb rgb) { return IM_COL32(rgb.red, rgb.green, rgb.blue, 255); }

}  // namespace colour

enum class Font { kBody, kStrong, kLarge };

// Sets the style and loads the fonts for a device pixel ratio.
void ApplyTheme(float pixel_ratio, bool light);
ImFont* GetFont(Font font);

// A length in CSS pixels, as device pixels.
float Px(float css_px);

}  // namespace vatplan
