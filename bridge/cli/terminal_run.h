#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "bridge/system/memory.h"
#include "core/base/execution.h"

namespace vatplan {

// An execution for one command. While it lives, Ctrl-C cancels it, and a progress bar shows if
// stderr is a terminal. Make it before any OutputFile, so that no interruption leaves one behind.
class TerminalRun {
 public:
  explicit TerminalRun(int threads);
  ~TerminalRun();

  Execution& execution() { return execution_; }
  // Clears the bar for good, ahead of printing results. Throws Cancelled if Ctrl-C came first.
  void Finish();

 private:
  void DrawUntilStopped();
  void StopBar();

  HeapTrimmer trimmer_;
  Execution execution_;
  std::mutex mutex_;
  std::condition_variable stop_requested_;
  bool stopping_ = false;
  std::thread bar_;
};

}  // namespace vatplan
