#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/base/execution.h"

namespace vatplan {

// Runs one piece of work at a time off the main thread. The main thread never waits for it: it
// only reads atomics, and work that is cancelled or replaced winds down by itself. On a page
// without threads, the work runs within Poll instead.
class BackgroundTask {
 public:
  // Work shares nothing mutable with the main thread. It returns what to do there afterwards.
  using Completion = std::function<void()>;
  using Work = std::function<Completion(Execution&)>;

  // Each thread is a worker with its own share of the browser's 4 GB.
  explicit BackgroundTask(std::function<void(const std::string&)> on_failure, int most_threads = 16)
      : on_failure_(std::move(on_failure)), most_threads_(most_threads) {}

  // Cancels any work in hand.
  void Start(Work work);
  void Cancel();

  bool busy() const { return state_ != nullptr; }
  Progress progress() const;

  // Runs the completion, or reports the failure, if the work has ended. Returns whether it had.
  bool Poll();

 private:
  struct State;

  std::function<void(const std::string&)> on_failure_;
  int most_threads_;
  std::shared_ptr<State> state_;
};

}  // namespace vatplan
