#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "bridge/devices/clock.h"
#include "core/base/error.h"

namespace vatplan {

// A device failed, or cannot be trusted any more. The message names it.
class DeviceFault : public Error {
 public:
  using Error::Error;
};

// A stream of bytes to a device. Both calls throw Error once it has gone.
class Port {
 public:
  virtual ~Port() = default;
  virtual void Write(std::string_view bytes) = 0;
  // What has arrived, after waiting up to `timeout_s` for the first byte.
  virtual std::string Read(double timeout_s) = 0;
};

// A named port, read against the clock.
class Link {
 public:
  Link(std::string name, std::unique_ptr<Port> port, Clock& clock)
      : name_(std::move(name)), port_(std::move(port)), clock_(clock) {}

  const std::string& name() const { return name_; }
  Clock& clock() const { return clock_; }
  double After(double seconds) const { return clock_.NowS() + seconds; }
  // Whether the device has failed, or may have lost its state.
  bool failed() const { return failed_; }
  void Distrust() { failed_ = true; }

  // Returns the time just before the bytes went.
  double Write(std::string_view bytes);
  // Empty only at the deadline. One that has passed still gives what has arrived.
  std::string Read(double deadline_s);
  // Trimmed, and never empty.
  std::optional<std::string> ReadLine(double deadline_s);

  template <typename... Args>
  [[noreturn]] void Fail(fmt::format_string<Args...> format, Args&&... args) {
    Throw(fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  [[noreturn]] void Throw(const std::string& cause);

  std::string name_;
  std::unique_ptr<Port> port_;
  Clock& clock_;
  std::string unread_;
  double read_at_s_ = -1;
  bool failed_ = false;
};

}  // namespace vatplan
