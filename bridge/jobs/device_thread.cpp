#include "bridge/jobs/device_thread.h"

#include <chrono>

namespace vatplan {

DeviceThread::Claim::Claim(DeviceThread& thread, const std::string& activity) : thread_(&thread) {
  const std::lock_guard lock(thread.mutex_);
  if (thread.closing_) throw Conflict("The bridge is stopping.");
  if (!thread.activity_.empty())
    throw Conflict(fmt::format("The printer is busy {}.", thread.activity_));
  thread.activity_ = activity;
  thread.handlers_.announce(activity);
}

DeviceThread::Claim::~Claim() {
  if (thread_) thread_->Release();
}

void DeviceThread::Run() {
  constexpr std::chrono::milliseconds kIdlePeriod(100);
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kIdlePeriod,
                      [this] { return task_ || closing_ || nudges_ != nudges_heard_; });
    std::optional<Task> task = std::exchange(task_, std::nullopt);
    if (!task && closing_) return;
    const int nudges = nudges_;
    lock.unlock();
    if (!task) {
      handlers_.guard(handlers_.idle);
      lock.lock();
      nudges_heard_ = nudges;
      changed_.notify_all();
      continue;
    }
    bool answered = false;
    const std::exception_ptr failure = handlers_.guard([&] {
      task->work();
      if (!task->then) return;
      answered = true;
      task->done.set_value();
      task->then();
    });
    Release();
    if (!answered) failure ? task->done.set_exception(failure) : task->done.set_value();
  }
}

void DeviceThread::Close() {
  const std::lock_guard lock(mutex_);
  closing_ = true;
  changed_.notify_all();
}

void DeviceThread::Perform(const std::string& activity, Work work, Work then) {
  Claim claim(*this, activity);
  std::unique_lock lock(mutex_);
  if (closing_) throw Conflict("The bridge is stopping.");
  claim.thread_ = nullptr;
  std::future<void> done =
      task_.emplace(Task{std::move(work), std::move(then), {}}).done.get_future();
  changed_.notify_all();
  lock.unlock();
  done.get();
}

void DeviceThread::Nudge(double patience_s) {
  std::unique_lock lock(mutex_);
  const int nudge = ++nudges_;
  changed_.notify_all();
  changed_.wait_for(lock, std::chrono::duration<double>(patience_s),
                    [&] { return nudges_heard_ >= nudge || closing_; });
}

void DeviceThread::Release() {
  const std::lock_guard lock(mutex_);
  activity_.clear();
  handlers_.announce("idle");
}

}  // namespace vatplan
