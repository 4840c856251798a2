#pragma once

#include <atomic>
#include <exception>
#include <functional>

namespace vatplan {

// Thrown out of any wait for a device after Clock::RequestStop.
class EmergencyStop : public std::exception {
 public:
  const char* what() const noexcept override { return "Emergency stop."; }
};

// Called every few milliseconds of a long wait. It throws to end the wait.
using Watch = std::function<void()>;

// The time that devices are driven by. One thread owns all devices, and waits only through this
// class and Link, in short slices; so a stop reaches it at once, wherever it is.
class Clock {
 public:
  static constexpr double kSliceS = 0.005;

  // While one lives, a stop waits its turn. For putting the light out, which nothing may cut short.
  class Uninterrupted {
   public:
    explicit Uninterrupted(Clock& clock) : clock_(clock) { ++clock_.holds_; }
    Uninterrupted(const Uninterrupted&) = delete;
    ~Uninterrupted() { --clock_.holds_; }

   private:
    Clock& clock_;
  };

  virtual ~Clock() = default;

  // Monotonic, from any start.
  virtual double NowS() const = 0;
  void WaitUntil(double time_s, const Watch& watch = {});
  void Wait(double seconds, const Watch& watch = {}) { WaitUntil(NowS() + seconds, watch); }

  // From any thread.
  void RequestStop() noexcept { stop_requested_ = true; }
  // Throws once for each request.
  void ThrowIfStopped();

 private:
  virtual void SleepUntil(double time_s) = 0;

  std::atomic<bool> stop_requested_ = false;
  int holds_ = 0;
};

// Puts the calling thread, and none that it starts, ahead of ordinary ones, if the system allows
// it.
void AskForRealTimePriority();

class SteadyClock : public Clock {
 public:
  double NowS() const override;

 private:
  void SleepUntil(double time_s) override;
};

}  // namespace vatplan
