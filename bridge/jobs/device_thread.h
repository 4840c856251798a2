#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <optional>
#include <string>

#include "core/base/error.h"

namespace vatplan {

// The request is sound, but not now.
class Conflict : public Error {
 public:
  using Error::Error;
};

// Hands work to the one thread that owns the devices, one piece at a time. Nothing is queued: a
// command that waited could move the stage long after its sender had given up.
class DeviceThread {
 public:
  using Work = std::function<void()>;

  struct Handlers {
    // Runs each piece of work, and returns the failure that its sender should see, if any.
    std::function<std::exception_ptr(const Work&)> guard;
    // Runs between pieces, about ten times a second, and after each Nudge.
    Work idle;
    // Hears of each change of activity, in order.
    std::function<void(const std::string&)> announce;
  };

  // Keeps other work out while it lives.
  class Claim {
   public:
    // Throws Conflict if there is work in hand.
    Claim(DeviceThread& thread, const std::string& activity);
    Claim(const Claim&) = delete;
    ~Claim();

   private:
    friend class DeviceThread;
    DeviceThread* thread_;
  };

  explicit DeviceThread(Handlers handlers) : handlers_(std::move(handlers)) {}

  // The calling thread becomes the devices' own, until Close.
  void Run();
  void Close();

  // Waits for `work` and rethrows its failure. If there is none, `then` goes on unattended.
  void Perform(const std::string& activity, Work work, Work then = {});
  // Waits, for a limited time, until the thread has been through `idle` once.
  void Nudge(double patience_s);

 private:
  struct Task {
    Work work;
    Work then;
    std::promise<void> done;
  };

  void Release();

  Handlers handlers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::string activity_;
  std::optional<Task> task_;
  int nudges_ = 0;
  int nudges_heard_ = 0;
  bool closing_ = false;
};

}  // namespace vatplan
