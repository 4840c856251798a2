#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace vatplan {

// A device at the far end of a serial port. It changes only when it is advanced or spoken to.
class Emulator {
 public:
  virtual ~Emulator() = default;

  virtual void Receive(std::string_view bytes) = 0;
  void AdvanceTo(double time_s) {
    Run(time_s);
    now_s_ = time_s;
  }
  bool has_output() const { return !output_.empty(); }
  std::string TakeOutput() { return std::exchange(output_, {}); }

  // When the port opens. Most boards reset.
  virtual void Open() { Reset(); }
  virtual void Reset() = 0;
  // Its own kind of trouble: a limit switch, a shutdown, an open cover.
  virtual void Trip() {}

 protected:
  double now_s() const { return now_s_; }
  void set_now_s(double time_s) { now_s_ = time_s; }
  void Say(std::string_view bytes) { output_ += bytes; }

 private:
  // From now_s() on.
  virtual void Run(double until_s) = 0;

  double now_s_ = 0;
  std::string output_;
};

}  // namespace vatplan
