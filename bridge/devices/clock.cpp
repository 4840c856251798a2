#include "bridge/devices/clock.h"

#include <sched.h>

#include <algorithm>
#include <chrono>
#include <thread>

namespace vatplan {

void Clock::WaitUntil(double time_s, const Watch& watch) {
  for (ThrowIfStopped(); NowS() < time_s; ThrowIfStopped()) {
    // The last slice is left alone, so that the wait ends on time.
    if (watch && time_s - NowS() > kSliceS) watch();
    SleepUntil(std::min(time_s, NowS() + kSliceS));
  }
}

void Clock::ThrowIfStopped() {
  if (holds_ == 0 && stop_requested_.exchange(false)) throw EmergencyStop();
}

void AskForRealTimePriority() {
#ifdef __linux__
  const sched_param lowest = {1};
  sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &lowest);
#endif
}

double SteadyClock::NowS() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void SteadyClock::SleepUntil(double time_s) {
  std::this_thread::sleep_for(std::chrono::duration<double>(time_s - NowS()));
}

}  // namespace vatplan
