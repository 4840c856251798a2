#include "web/views/legend.h"

#include <fmt/core.h>

#include <cmath>

#include "web/ui/landmarks.h"
#include "web/ui/plot.h"
#include "web/ui/widgets.h"
#include "web/views/cut_sampler.h"

namespace vatplan {
namespace {

// Lays things out from left to right.
class LegendLine {
 public:
  explicit LegendLine(const Rect& area) : at_{area.x0 + Px(12), area.centre().y} {}

  const std::string& words() const { return words_; }

  void Label(std::string_view text, float space_after) {
    at_.x += DrawText(at_, {0, 0.5f}, text, colour::kMuted).x + Px(space_after);
    words_.append(words_.empty() ? "" : " ").append(text);
  }

  void Swatch(Rgb rgb, float css_height, std::string_view text) {
    const Rect box = Next(12, css_height);
    list_.AddRectFilled(box.min(), box.max(), colour::From(rgb));
    list_.AddRect(box.Inset(-1).min(), box.Inset(-1).max(), colour::kLine);
    Label(text, 16);
  }

  // Returns where the ramp is.
  Rect Ramp(Rgb (*colour_at)(float)) {
    constexpr int kSteps = 8;
    const Rect ramp = Next(128, 12);
    Rect rest = ramp;
    for (int step = 0; step < kSteps; ++step) {
      const Rect part = rest.CutLeft(ramp.width() / kSteps);
      const ImU32 left = colour::From(colour_at(static_cast<float>(step) / kSteps));
      const ImU32 right = colour::From(colour_at(static_cast<float>(step + 1) / kSteps));
      list_.AddRectFilledMultiColor(part.min(), part.max(), left, right, right, left);
    }
    return ramp;
  }

 private:
  Rect Next(float css_width, float css_height) {
    const float top = std::round(at_.y - Px(css_height) / 2);
    const float left = std::round(at_.x);
    at_.x += Px(css_width + 6);
    return {left, top, left + Px(css_width), top + Px(css_height)};
  }

  ImDrawList& list_ = *ImGui::GetWindowDrawList();
  ImVec2 at_;
  std::string words_;
};

Rgb GreyAt(float position) {
  const auto grey = static_cast<uint8_t>(255 * position);
  return {grey, grey, grey};
}

}  // namespace

void DrawLegend(const Rect& area, Shading shading) {
  LegendLine line(area);
  if (shading == Shading::kCure) {
    for (const Verdict verdict : kVerdicts) {
      line.Swatch(VerdictColour(verdict), 12, VerdictName(verdict));
    }
  } else if (shading == Shading::kMask) {
    line.Label("grey 0", 6);
    line.Ramp(GreyAt);
    line.Label("255", 16);
  } else {
    line.Label(fmt::format("dose 1/{:g}", 1 / kDarkestDose), 6);
    const Rect ramp = line.Ramp(DoseScaleColour);
    const float threshold = ramp.x0 + DoseScalePosition(1) * ramp.width();
    ImGui::GetWindowDrawList()->AddLine({threshold, ramp.y0 - Px(3)}, {threshold, ramp.y1 + Px(3)},
                                        colour::kText, Px(2));
    line.Label(fmt::format("{:g} × Ec, cures from the mark", kBrightestDose), 16);
  }
  if (shading != Shading::kCure) line.Swatch(kOutlineColour, 2, "design");
  Mark("legend", area, line.words());
}

void DrawBlendLegend(const Rect& area) {
  LegendLine line(area);
  line.Swatch(VerdictColour(Verdict::kCured), 12, "solid subpixel");
  line.Swatch(VerdictColour(Verdict::kOvercured), 12, "too bright");
  line.Swatch(VerdictColour(Verdict::kUndercured), 12, "too dim");
  line.Swatch(kThresholdColour, 2, "threshold");
  line.Swatch(kContourColour, 2, "each tenth of white");
  Mark("legend", area, line.words());
}

void DrawLineLegend(const Rect& area, std::span<const LegendEntry> entries) {
  LegendLine line(area);
  for (const LegendEntry& entry : entries) line.Swatch(entry.rgb, 2, entry.text);
  Mark("legend", area, line.words());
}

void DrawScaleBar(const Rect& pane, double um_per_dot) {
  const double length_um = RoundStep(Px(90) * um_per_dot);
  const std::string label = length_um >= 1000 ? fmt::format("{:g} mm", length_um / 1000)
                                              : fmt::format("{:g} µm", length_um);
  const ImVec2 start = {pane.x0 + Px(12), pane.y1 - Px(14)};
  const Rect bar = {start.x, start.y - Px(1), start.x + static_cast<float>(length_um / um_per_dot),
                    start.y + Px(1)};
  ImDrawList& list = *ImGui::GetWindowDrawList();
  list.AddRectFilled(bar.Inset(-Px(2)).min(), bar.Inset(-Px(2)).max(), colour::kOverlay);
  list.AddRectFilled(bar.min(), bar.max(), colour::kText);
  DrawText({bar.x1 + Px(8), start.y}, {0, 0.5f}, label, colour::kText, Font::kBody,
           colour::kOverlay);
  Mark("scale bar", bar, label);
}

}  // namespace vatplan
