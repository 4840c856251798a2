#include "core/base/execution.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "core/base/error.h"

namespace vatplan {

Execution::Execution(int threads)
    : threads_(threads > 0 ? threads
                           : std::max(1, static_cast<int>(std::thread::hardware_concurrency()))) {}

void Execution::ThrowIfCancelled() const {
  if (cancelled_) throw Cancelled();
}

void Execution::BeginPart(double share) { part_share_ = share; }

void Execution::BeginStage(const char* name, double share) {
  ThrowIfCancelled();
  stage_ = name;
  done_ = stage_end_;
  stage_share_ = share * part_share_;
  stage_end_ += stage_share_;
}

void Execution::Advance(double fraction) {
  double done = done_;
  while (!done_.compare_exchange_weak(done, std::min(stage_end_, done + fraction * stage_share_))) {
  }
}

Progress Execution::progress() const { return {stage_, std::min(1.0, done_.load())}; }

void Execution::ParallelFor(int count, double stage_fraction,
                            const std::function<void(int, int)>& body) {
  std::atomic<int> next = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  int failed_index = count;

  const auto work = [&](int worker) {
    for (int index = next++; index < count && !cancelled_; index = next++) {
      try {
        body(index, worker);
        Advance(stage_fraction / count);
      } catch (...) {
        next = count;
        const std::lock_guard lock(failure_mutex);
        if (index < failed_index) {
          failed_index = index;
          failure = std::current_exception();
        }
      }
    }
  };

  std::vector<std::thread> helpers;
  helpers.reserve(threads_);
  for (int worker = 1; worker < std::min(threads_, count); ++worker) {
    try {
      helpers.emplace_back(work, worker);
    } catch (const std::system_error&) {
      break;  // The threads that did start share the work.
    }
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
  ThrowIfCancelled();
}

}  // namespace vatplan
