#include "web/platform/window.h"

#include <GLES3/gl3.h>
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <emscripten/emscripten.h>
#include <emscripten/html5.h>
#include <imgui.h>
#include <imgui_impl_opengl3.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "web/platform/browser.h"
#include "web/platform/damage.h"

namespace vatplan {
namespace {

Damage damage;

bool IsKeyHeld() {
  const ImGuiIO& io = ImGui::GetIO();
  return std::find(std::begin(io.KeysDown), std::end(io.KeysDown), true) != std::end(io.KeysDown);
}

}  // namespace

Window::Window() {
  if (!glfwInit()) Fail("GLFW did not start.");
  browser::IgnoreGamepads();
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
  glfwWindowHint(GLFW_ALPHA_BITS, 0);
  glfwWindowHint(GLFW_DEPTH_BITS, 0);
  glfwWindowHint(GLFW_STENCIL_BITS, 0);
  GLFWwindow* window = glfwCreateWindow(1, 1, "Vatplan", nullptr, nullptr);
  if (!window) Fail("the browser gave no WebGL 2 context.");
  glfwMakeContextCurrent(window);
  ImGui::CreateContext();
  ImGui::GetIO().IniFilename = nullptr;
  ImGui::GetIO().ClipboardUserData = &clipboard_;
  ImGui::GetIO().GetClipboardTextFn = [](void* text) {
    return static_cast<std::string*>(text)->c_str();
  };
  ImGui::GetIO().SetClipboardTextFn = [](void* /*own*/, const char* text) {
    browser::Post("copy", text);
  };
  ImGui_ImplOpenGL3_Init("#version 300 es");
  ImGui_ImplOpenGL3_CreateDeviceObjects();
  input_ = std::make_unique<InputQueue>(window);
}

bool Window::FollowPage() {
  double css_width = 0;
  double css_height = 0;
  emscripten_get_element_css_size("#canvas", &css_width, &css_height);
  const auto ratio = static_cast<float>(emscripten_get_device_pixel_ratio());
  const int width = std::max(1, static_cast<int>(std::lround(css_width * ratio)));
  const int height = std::max(1, static_cast<int>(std::lround(css_height * ratio)));
  if (width == width_ && height == height_ && ratio == pixel_ratio_) return false;
  width_ = width;
  height_ = height;
  pixel_ratio_ = ratio;
  // Not glfwSetWindowSize, which asks for full screen when the size equals the screen's.
  emscripten_set_canvas_element_size("#canvas", width, height);
  damage.MarkAll();
  return true;
}

bool Window::has_input() const { return !input_->empty() || IsKeyHeld(); }

void Window::ReloadFontTexture() {
  ImGui_ImplOpenGL3_DestroyFontsTexture();
  ImGui_ImplOpenGL3_CreateFontsTexture();
  damage.MarkAll();
}

void Window::MarkChanged(ImTextureID texture) { damage.MarkTexture(texture); }

void Window::DrawFrame(const std::function<void()>& build) {
  // A slow frame must not pass for a held key, nor a pause between two clicks for no pause.
  constexpr double kLongestHeldFrameS = 0.1;
  ImGuiIO& io = ImGui::GetIO();
  io.DisplaySize = {static_cast<float>(width_), static_cast<float>(height_)};
  const double now_s = NowS();
  io.DeltaTime = static_cast<float>(
      std::clamp(now_s - last_frame_s_, 1e-4, IsKeyHeld() ? kLongestHeldFrameS : 10.0));
  last_frame_s_ = now_s;
  input_->Deliver();

  ImGui_ImplOpenGL3_NewFrame();
  ImGui::NewFrame();
  build();
  ImGui::Render();
  const std::vector<Box> changed = damage.Confine(*ImGui::GetDrawData());
  if (changed.empty()) return;
  const ImVec4 background = ImGui::GetStyleColorVec4(ImGuiCol_WindowBg);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  glViewport(0, 0, width_, height_);
  glClearColor(background.x, background.y, background.z, 1);
  glEnable(GL_SCISSOR_TEST);
  for (const Box& box : changed) {
    glScissor(box.x0, height_ - box.y1, box.width(), box.height());
    glClear(GL_COLOR_BUFFER_BIT);
  }
  glDisable(GL_SCISSOR_TEST);
  ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

double NowS() { return emscripten_get_now() / 1000; }

void RunEveryFrame(std::function<void()> tick) {
  static std::function<void()> kept;
  kept = std::move(tick);
  emscripten_set_main_loop([] { kept(); }, 0, false);
}

}  // namespace vatplan
