#include "web/state/background_task.h"

#include <algorithm>
#include <new>
#include <thread>

namespace vatplan {
namespace {

// Each thread is a worker with its own share of the browser's 4 GB.
constexpr int kMostThreads = 16;

}  // namespace

struct BackgroundTask::State {
  Execution execution{std::min(kMostThreads, Execution().threads())};
  Completion completion;
  std::string failure;
  std::atomic<bool> ended = false;
};

void BackgroundTask::Start(Work work) {
  Cancel();
  state_ = std::make_shared<State>();
  std::thread([state = state_, work = std::move(work)] {
    try {
      state->completion = work(state->execution);
    } catch (const std::bad_alloc&) {
      state->failure = "The browser ran out of memory. Plan this part with the command line.";
    } catch (const std::exception& error) {
      state->failure = error.what();
    }
    state->ended = true;
  }).detach();
}

void BackgroundTask::Cancel() {
  if (state_) state_->execution.Cancel();
  state_.reset();
}

Progress BackgroundTask::progress() const {
  return state_ ? state_->execution.progress() : Progress();
}

bool BackgroundTask::Poll() {
  if (!state_ || !state_->ended) return false;
  const std::shared_ptr<State> ended = std::move(state_);
  if (ended->completion) {
    ended->completion();
  } else {
    on_failure_(ended->failure);
  }
  return true;
}

}  // namespace vatplan
