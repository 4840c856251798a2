#include "web/state/background_task.h"

#include <algorithm>
#include <new>
#include <thread>

#include "web/platform/browser.h"

namespace vatplan {

struct BackgroundTask::State {
  State(int threads, Work given) : execution(threads), work(std::move(given)) {}

  void Run() {
    try {
      completion = work(execution);
    } catch (const std::bad_alloc&) {
      failure =
          "The browser ran out of memory. Your work is as it was. Plan this part with the command "
          "line.";
    } catch (const std::exception& error) {
      failure = error.what();
    }
    work = nullptr;
    ended = true;
  }

  Execution execution;
  Work work;
  // Without threads: the page first gets time to show that it is busy.
  int polls_to_wait = 2;
  Completion completion;
  std::string failure;
  std::atomic<bool> ended = false;
};

void BackgroundTask::Start(Work work) {
  Cancel();
  const int threads = browser::HasThreads() ? std::min(most_threads_, Execution().threads()) : 1;
  state_ = std::make_shared<State>(threads, std::move(work));
  if (browser::HasThreads()) std::thread([state = state_] { state->Run(); }).detach();
}

void BackgroundTask::Cancel() {
  if (state_) state_->execution.Cancel();
  state_.reset();
}

Progress BackgroundTask::progress() const {
  return state_ ? state_->execution.progress() : Progress();
}

bool BackgroundTask::Poll() {
  if (state_ && !browser::HasThreads() && --state_->polls_to_wait == 0) state_->Run();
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
