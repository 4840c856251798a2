#pragma once

#include <imgui.h>

#include <functional>
#include <memory>
#include <string>

#include "web/platform/input_queue.h"

namespace vatplan {

// The canvas, with WebGL 2 and Dear ImGui set up on it. ImGui works in device pixels.
class Window {
 public:
  Window();

  // Follows the page's size and pixel ratio. Returns whether either changed.
  bool FollowPage();
  float pixel_ratio() const { return pixel_ratio_; }
  // Whether events are waiting, or a key is held and may repeat.
  bool has_input() const;
  float css_width() const { return static_cast<float>(width_) / pixel_ratio_; }
  float css_height() const { return static_cast<float>(height_) / pixel_ratio_; }
  // What the next paste gives.
  void SetClipboard(std::string text) { clipboard_ = std::move(text); }

  // After the fonts have changed.
  static void ReloadFontTexture();
  // After a texture's pixels have changed.
  static void MarkChanged(ImTextureID texture);
  // Renders only what differs from the frame before.
  void DrawFrame(const std::function<void()>& build);

 private:
  std::unique_ptr<InputQueue> input_;
  std::string clipboard_;
  int width_ = 0;
  int height_ = 0;
  float pixel_ratio_ = 0;
  double last_frame_s_ = 0;
};

// Seconds on a steady clock.
double NowS();

// Calls `tick` before each of the browser's frames, for as long as the page lives.
void RunEveryFrame(std::function<void()> tick);

}  // namespace vatplan
