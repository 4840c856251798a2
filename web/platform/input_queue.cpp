#include "web/platform/input_queue.h"

#include <GLFW/glfw3.h>
#include <emscripten/html5.h>
#include <imgui.h>

#include <array>
#include <cfloat>
#include <utility>

namespace vatplan {
namespace {

constexpr std::array<std::pair<ImGuiKey, int>, 19> kKeys = {{
    {ImGuiKey_Tab, GLFW_KEY_TAB},
    {ImGuiKey_LeftArrow, GLFW_KEY_LEFT},
    {ImGuiKey_RightArrow, GLFW_KEY_RIGHT},
    {ImGuiKey_UpArrow, GLFW_KEY_UP},
    {ImGuiKey_DownArrow, GLFW_KEY_DOWN},
    {ImGuiKey_Home, GLFW_KEY_HOME},
    {ImGuiKey_End, GLFW_KEY_END},
    {ImGuiKey_Delete, GLFW_KEY_DELETE},
    {ImGuiKey_Backspace, GLFW_KEY_BACKSPACE},
    {ImGuiKey_Space, GLFW_KEY_SPACE},
    {ImGuiKey_Enter, GLFW_KEY_ENTER},
    {ImGuiKey_KeyPadEnter, GLFW_KEY_KP_ENTER},
    {ImGuiKey_Escape, GLFW_KEY_ESCAPE},
    {ImGuiKey_A, GLFW_KEY_A},
    {ImGuiKey_C, GLFW_KEY_C},
    {ImGuiKey_V, GLFW_KEY_V},
    {ImGuiKey_X, GLFW_KEY_X},
    {ImGuiKey_Y, GLFW_KEY_Y},
    {ImGuiKey_Z, GLFW_KEY_Z},
}};

bool IsForImGui(int key) {
  if (key >= GLFW_KEY_LEFT_SHIFT && key <= GLFW_KEY_RIGHT_SUPER) return true;
  for (const auto& [imgui_key, glfw_key] : kKeys) {
    if (glfw_key == key) return true;
  }
  return false;
}

}  // namespace

void InputQueue::Push(GLFWwindow* window, const Event& event) {
  static_cast<InputQueue*>(glfwGetWindowUserPointer(window))->events_.push_back(event);
}

InputQueue::InputQueue(GLFWwindow* window) {
  for (const auto& [imgui_key, glfw_key] : kKeys) ImGui::GetIO().KeyMap[imgui_key] = glfw_key;
  glfwSetWindowUserPointer(window, this);
  glfwSetCursorPosCallback(window, [](GLFWwindow* from, double x, double y) {
    Push(from, {.kind = Event::kMove, .x = static_cast<float>(x), .y = static_cast<float>(y)});
  });
  glfwSetCursorEnterCallback(window, [](GLFWwindow* from, int entered) {
    if (!entered) Push(from, {.kind = Event::kMove, .x = -FLT_MAX, .y = -FLT_MAX});
  });
  glfwSetMouseButtonCallback(window, [](GLFWwindow* from, int button, int action, int /*mods*/) {
    if (button < 0 || button >= ImGuiMouseButton_COUNT) return;
    Push(from, {.kind = Event::kButton, .code = button, .down = action == GLFW_PRESS});
  });
  glfwSetKeyCallback(window, [](GLFWwindow* from, int key, int /*scan*/, int action, int /*mods*/) {
    if (action == GLFW_REPEAT || !IsForImGui(key)) return;
    Push(from, {.kind = Event::kKey, .code = key, .down = action == GLFW_PRESS});
  });
  glfwSetCharCallback(window, [](GLFWwindow* from, unsigned int character) {
    Push(from, {.kind = Event::kCharacter, .code = static_cast<int>(character)});
  });
  // GLFW's scroll steps have a different size and sign in each Emscripten release.
  emscripten_set_wheel_callback(
      "#canvas", window, true, [](int, const EmscriptenWheelEvent* wheel, void* from) -> EM_BOOL {
        const double per_notch = wheel->deltaMode == DOM_DELTA_PIXEL ? 100 : 3;
        Push(static_cast<GLFWwindow*>(from),
             {.kind = Event::kWheel, .y = static_cast<float>(-wheel->deltaY / per_notch)});
        return true;
      });
}

void InputQueue::Deliver() {
  ImGuiIO& io = ImGui::GetIO();
  // Moves, wheel steps and characters may share a frame with their own kind.
  while (!events_.empty()) {
    const Event event = events_.front();
    events_.pop_front();
    switch (event.kind) {
      case Event::kMove:
        io.MousePos = {event.x, event.y};
        break;
      case Event::kButton:
        io.MouseDown[event.code] = event.down;
        break;
      case Event::kWheel:
        io.MouseWheel += event.y;
        break;
      case Event::kKey:
        io.KeysDown[event.code] = event.down;
        // macOS reports no release for keys that were pressed with Command.
        if (!event.down &&
            (event.code == GLFW_KEY_LEFT_SUPER || event.code == GLFW_KEY_RIGHT_SUPER)) {
          for (const auto& [imgui_key, glfw_key] : kKeys) io.KeysDown[glfw_key] = false;
        }
        break;
      case Event::kCharacter:
        io.AddInputCharacter(event.code);
        break;
    }
    const bool alone = event.kind == Event::kButton || event.kind == Event::kKey;
    if (alone || events_.empty() || events_.front().kind != event.kind) break;
  }
  // Command counts as Control, so that Macs select and undo as their users expect.
  io.KeyCtrl = io.KeysDown[GLFW_KEY_LEFT_CONTROL] || io.KeysDown[GLFW_KEY_RIGHT_CONTROL] ||
               io.KeysDown[GLFW_KEY_LEFT_SUPER] || io.KeysDown[GLFW_KEY_RIGHT_SUPER];
  io.KeyShift = io.KeysDown[GLFW_KEY_LEFT_SHIFT] || io.KeysDown[GLFW_KEY_RIGHT_SHIFT];
}

}  // namespace vatplan
