#define GLFW_INCLUDE_NONE
#include <GL/gl.h>
#include <GLFW/glfw3.h>

#include <cstdlib>

#include "bridge/devices/display.h"
#include "bridge/devices/link.h"
#include "core/base/lookup.h"

namespace vatplan {
namespace {

// Set while a window is open.
std::function<void()> window_last_words;

std::string GlfwProblem() {
  const char* description = nullptr;
  glfwGetError(&description);
  return Printable(description ? description : "no reason given");
}

// Holds GLFW, and the connection to the desktop, only while they are needed.
class GlfwUser {
 public:
  GlfwUser() : ready_(glfwInit() == GLFW_TRUE) { ++users_; }
  GlfwUser(const GlfwUser&) = delete;
  ~GlfwUser() {
    if (--users_ == 0) glfwTerminate();
  }

  bool ready() const { return ready_; }

  std::span<GLFWmonitor*> monitors() const {
    int count = 0;
    GLFWmonitor** first = ready_ ? glfwGetMonitors(&count) : nullptr;
    return {first, static_cast<size_t>(count)};
  }

 private:
  static inline int users_ = 0;
  bool ready_;
};

// Looked up at run time, so that the program starts on a computer without OpenGL.
#define VATPLAN_GL(function) reinterpret_cast<decltype(&(function))>(glfwGetProcAddress(#function))

class MonitorWindow : public Display {
 public:
  MonitorWindow(const std::string& name, std::function<void()> last_words) : name_(name) {
    if (!glfw_.ready())
      Throw(fmt::format("there is no desktop to show masks on ({}).", GlfwProblem()));
    for (GLFWmonitor* monitor : glfw_.monitors()) {
      if (name == glfwGetMonitorName(monitor)) monitor_ = monitor;
    }
    if (!monitor_) Throw("there is no such monitor. `vatplan ports` lists them.");
    const GLFWvidmode mode = *glfwGetVideoMode(monitor_);
    size_px_ = {mode.width, mode.height};
    if (std::min({mode.redBits, mode.greenBits, mode.blueBits}) < 8)
      Throw("it shows under 8 bits of grey.");
    // Asking for the monitor's own mode gives a borderless window, with no change of mode.
    glfwWindowHint(GLFW_REFRESH_RATE, mode.refreshRate);
    glfwWindowHint(GLFW_AUTO_ICONIFY, GLFW_FALSE);
    glfwWindowHint(GLFW_CENTER_CURSOR, GLFW_FALSE);
    window_.reset(glfwCreateWindow(mode.width, mode.height, "Vatplan masks", monitor_, nullptr));
    if (!window_) Throw(fmt::format("cannot open a window ({}).", GlfwProblem()));
    glfwSetInputMode(window_.get(), GLFW_CURSOR, GLFW_CURSOR_HIDDEN);
    glfwMakeContextCurrent(window_.get());
    glfwSwapInterval(1);
    VATPLAN_GL(glDisable)(GL_DITHER);
    VATPLAN_GL(glPixelStorei)(GL_UNPACK_ALIGNMENT, 1);
    Paint({});
    glfwSwapBuffers(window_.get());

    [[maybe_unused]] static const int kRegistered = std::atexit([] {
      if (window_last_words) window_last_words();
    });
    window_last_words = std::move(last_words);
  }

  ~MonitorWindow() override { window_last_words = nullptr; }

  std::array<int, 2> size_px() const override { return size_px_; }

  void Draw(const GreyImage& mask) override { Paint(mask); }

  void Show() override {
    glfwSwapBuffers(window_.get());
    VATPLAN_GL(glFinish)();
  }

  void Poll() override {
    glfwPollEvents();
    std::array<int, 2> size = {0, 0};
    glfwGetFramebufferSize(window_.get(), &size[0], &size[1]);
    if (glfwGetWindowMonitor(window_.get()) != monitor_)
      Throw("the monitor has gone. Check its cable.");
    if (glfwWindowShouldClose(window_.get()) ||
        glfwGetWindowAttrib(window_.get(), GLFW_ICONIFIED)) {
      Throw("the masks' window was closed or hidden.");
    }
    if (size != size_px_) {
      Throw(fmt::format("the window has {} x {} pixels, not {} x {}.", size[0], size[1],
                        size_px_[0], size_px_[1]));
    }
  }

 private:
  [[noreturn]] void Throw(const std::string& cause) const {
    throw DeviceFault(fmt::format("Display ({}): {}", name_, cause));
  }

  // Copies pixels, with no texture or filter that could move or mix them.
  void Paint(const GreyImage& mask) {
    VATPLAN_GL(glViewport)(0, 0, size_px_[0], size_px_[1]);
    VATPLAN_GL(glClearColor)(0, 0, 0, 1);
    VATPLAN_GL(glClear)(GL_COLOR_BUFFER_BIT);
    const Box box = mask.Bounds();
    if (box.empty()) return;
    greys_.assign(static_cast<size_t>(box.width()) * box.height(), 0);
    mask.ForEachSpan([&](int y, int begin, int end, uint8_t grey) {
      // OpenGL's rows run upwards.
      uint8_t* row = &greys_[static_cast<size_t>(box.y1 - 1 - y) * box.width()];
      std::fill(row + (begin - box.x0), row + (end - box.x0), grey);
    });
    const auto set_corner =
        reinterpret_cast<PFNGLWINDOWPOS2IPROC>(glfwGetProcAddress("glWindowPos2i"));
    set_corner(box.x0, size_px_[1] - box.y1);
    VATPLAN_GL(glDrawPixels)
    (box.width(), box.height(), GL_LUMINANCE, GL_UNSIGNED_BYTE, greys_.data());
    VATPLAN_GL(glFinish)();
    if (VATPLAN_GL(glGetError)() != GL_NO_ERROR)
      Throw("the graphics driver could not draw the mask.");
  }

  std::string name_;
  GlfwUser glfw_;
  GLFWmonitor* monitor_ = nullptr;
  std::unique_ptr<GLFWwindow, void (*)(GLFWwindow*)> window_{nullptr, glfwDestroyWindow};
  std::array<int, 2> size_px_ = {0, 0};
  std::vector<uint8_t> greys_;
};

}  // namespace

std::vector<MonitorInfo> ListMonitors() {
  const GlfwUser glfw;
  std::vector<MonitorInfo> monitors;
  for (GLFWmonitor* monitor : glfw.monitors()) {
    const GLFWvidmode* mode = glfwGetVideoMode(monitor);
    if (mode)
      monitors.push_back({Printable(glfwGetMonitorName(monitor)), mode->width, mode->height});
  }
  return monitors;
}

std::unique_ptr<Display> OpenMonitor(const std::string& name, std::function<void()> last_words) {
  return std::make_unique<MonitorWindow>(name, std::move(last_words));
}

}  // namespace vatplan
