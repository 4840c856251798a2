#pragma once

#include <deque>
#include <map>

#include "bridge/devices/gcode_controller.h"

namespace vatplan {

// GRBL 1.1, as a stage's controller, a laser's, or both.
class Grbl : public GcodeController {
 public:
  // Resets it, and waits for its banner.
  explicit Grbl(Link link);

  double Send(const std::string& command, double expected_s,
              const std::function<void()>& meanwhile = {}) override;
  double FinishMoves(double expected_s) override;
  void Home(double expected_s) override;
  void Unlock() override { Send("$X", kSoon); }
  void Halt() override;

  // Sends a line as soon as GRBL's buffer has room for it.
  void Stream(const std::string& line, const Watch& watch);
  // Waits until all that was streamed has run.
  void FinishStream(const Watch& watch);
  // Stops at once with the laser off, and waits for the banner. Its position may be lost.
  void Reset();
  // The value of $n.
  std::optional<double> Setting(int number) const;
  // Whether it refuses G-code until it is homed or unlocked.
  bool locked() const { return state_ == "Alarm"; }

 private:
  void Vet(const std::string& line) override;
  // Returns whether every line has its answer by the deadline.
  bool AwaitAnswers(size_t most_unanswered_bytes, double deadline_s);
  void AwaitRoom(size_t most_unanswered_bytes, const Watch& watch);
  void AskStatus(double patience_s);
  // Fails if it will not go on by itself.
  bool IsIdle(double patience_s);
  void ReadStatus(std::string_view report);

  std::deque<std::string> unanswered_;
  std::map<int, double> settings_;
  std::string state_;
  int reports_ = 0;
  double z_mm_ = 0;
  double z_offset_mm_ = 0;
};

}  // namespace vatplan
