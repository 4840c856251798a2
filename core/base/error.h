#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string_view>
#include <utility>

namespace vatplan {

// Bad input or a failure that the user can act on. The message gives the cause and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Thrown out of a computation after Execution::Cancel.
class Cancelled : public std::exception {
 public:
  const char* what() const noexcept override { return "cancelled"; }
};

template <typename... Args>
[[noreturn]] void Fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(fmt::format(format, std::forward<Args>(args)...));
}

// Runs `action` and puts `place` (a file, or a part of one) in front of any Error from it.
template <typename Action>
auto Within(std::string_view place, const Action& action) -> decltype(action()) {
  try {
    return action();
  } catch (const Error& error) {
    Fail("{}: {}", place, error.what());
  }
}

}  // namespace vatplan
