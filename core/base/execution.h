#pragma once

#include <atomic>
#include <functional>

namespace vatplan {

struct Progress {
  const char* stage = "";
  double fraction = 0;  // of the whole computation
};

// The threads, progress and cancellation of one computation. Any thread may read the progress or
// cancel; Cancel is also safe in a signal handler.
class Execution {
 public:
  // 0 threads means one for each core.
  explicit Execution(int threads = 0);

  int threads() const { return threads_; }

  void Cancel() noexcept { cancelled_ = true; }
  void ThrowIfCancelled() const;

  // The stages begun from now on fill `share` of the whole computation between them.
  void BeginPart(double share);
  // Starts a stage that takes `share` of the current part. `name` must outlive this object.
  void BeginStage(const char* name, double share);
  // Records that a further `fraction` of the current stage is done.
  void Advance(double fraction);
  Progress progress() const;

  // Calls body(index, worker) for each index below `count`, in no fixed order; `worker` is below
  // threads(), and no two concurrent calls share one. The loop makes up `stage_fraction` of the
  // current stage. Rethrows the exception of the lowest index that threw, or throws Cancelled.
  void ParallelFor(int count, double stage_fraction, const std::function<void(int, int)>& body);

 private:
  int threads_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<const char*> stage_ = "";
  std::atomic<double> done_ = 0;
  double part_share_ = 1;
  double stage_share_ = 0;
  double stage_end_ = 0;
};

}  // namespace vatplan
