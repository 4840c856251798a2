#pragma once

#include <deque>

struct GLFWwindow;

namespace vatplan {

// Carries the window's input to Dear ImGui. Version 1.86 only looks at the state once a frame, and
// would lose a click or a key that came and went while a slow frame was drawn. So presses and
// releases queue here, and each gets a frame of its own.
class InputQueue {
 public:
  explicit InputQueue(GLFWwindow* window);
  InputQueue(const InputQueue&) = delete;
  InputQueue& operator=(const InputQueue&) = delete;

  bool empty() const { return events_.empty(); }
  // Hands over the events of one frame.
  void Deliver();

 private:
  struct Event {
    enum Kind { kMove, kButton, kWheel, kKey, kCharacter } kind;
    int code = 0;
    bool down = false;
    float x = 0;
    float y = 0;
  };

  static void Push(GLFWwindow* window, const Event& event);

  std::deque<Event> events_;
};

}  // namespace vatplan
