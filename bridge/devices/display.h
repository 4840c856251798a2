#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/base/run_image.h"

namespace vatplan {

// The panel that shows masks, pixel for pixel. It starts black. Calls throw DeviceFault.
class Display {
 public:
  virtual ~Display() = default;

  virtual std::array<int, 2> size_px() const = 0;
  // Gets a mask ready out of sight. An empty one is black.
  virtual void Draw(const GreyImage& mask) = 0;
  // Returns once what was drawn is on its way to the panel.
  virtual void Show() = 0;
  // Checks that it is still there, and still whole.
  virtual void Poll() = 0;
};

struct MonitorInfo {
  std::string name;
  int width_px = 0;
  int height_px = 0;
};

// Both are for the main thread only. Without a desktop there are no monitors.
std::vector<MonitorInfo> ListMonitors();
// A borderless window that fills the monitor. When the window system dies, its library ends the
// process, and `last_words` runs first.
std::unique_ptr<Display> OpenMonitor(const std::string& name, std::function<void()> last_words);

}  // namespace vatplan
