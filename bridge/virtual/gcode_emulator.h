#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "bridge/virtual/emulator.h"
#include "bridge/virtual/mechanics.h"

namespace vatplan {

// What G-code firmwares share: lines run in order, and moves go to a planner.
class GcodeEmulator : public Emulator {
 public:
  explicit GcodeEmulator(Mechanics& mechanics) : mechanics_(mechanics) {}

  void Receive(std::string_view bytes) override;

 protected:
  // The number after a letter, in a line whose words have spaces between them.
  static std::optional<double> Word(std::string_view line, char letter);
  static std::string_view FirstWord(std::string_view line) {
    return line.substr(0, line.find(' '));
  }

  Mechanics& mechanics() const { return mechanics_; }
  // Takes a byte or a whole line ahead of the queue, and returns whether it did.
  virtual bool TakeUrgentByte(char /*byte*/) { return false; }
  virtual bool TakeUrgentLine(const std::string& /*line*/) { return false; }
  virtual void Execute(const std::string& line) = 0;
  // While a line holds up the rest.
  virtual void WhileBusy() {}
  // Whether the planner can take another line.
  bool HasRoom() const { return beam_moves_.size() < kPlannerMoves; }

  // Says this once the time has come, and runs no line until then.
  void SayAt(double time_s, std::string answer);
  size_t unread_bytes() const;
  double MovesEndS() const { return std::max(now_s(), moves_end_s_); }
  bool moving() const { return now_s() < moves_end_s_; }

  // In the controller's own coordinates, which homing makes true.
  double PlannedZ() const { return mechanics_.target_z() - z_shift_mm_; }
  double PresentZ() const { return mechanics_.ZAt(now_s()) - z_shift_mm_; }
  void CallZ(double z_mm) { z_shift_mm_ = mechanics_.target_z() - z_mm; }
  void MoveZ(double z_mm, double speed_mm_min);
  void HomeZ();
  void MoveBeam(const Point2& to_mm, double speed_mm_s, double power);
  const Point2& planned_beam_mm() const { return planned_beam_mm_; }
  // The power while no move runs.
  void set_resting_power(double power) { resting_power_ = power; }
  // Returns whether the line is the machine's command for the light.
  bool SwitchLight(const std::string& line);
  // Stops all motion, puts the outputs off and forgets the queue.
  void Kill(bool has_stage);

 private:
  static constexpr size_t kPlannerMoves = 16;

  struct BeamMove {
    Point2 from_mm;
    Point2 to_mm;
    double start_s;
    double end_s;
    double power;
  };

  void Run(double until_s) override;
  void RunBeam(double until_s);
  void RunLines();

  Mechanics& mechanics_;
  std::string partial_;
  std::deque<std::string> lines_;
  std::optional<std::pair<double, std::string>> waiting_;
  double z_shift_mm_ = 0;
  double moves_end_s_ = 0;
  std::deque<BeamMove> beam_moves_;
  Point2 planned_beam_mm_ = {0, 0};
  double resting_power_ = 0;
  bool has_beam_ = false;
};

std::unique_ptr<Emulator> EmulateMarlin(Mechanics& mechanics);
std::unique_ptr<Emulator> EmulateKlipper(Mechanics& mechanics);
std::unique_ptr<Emulator> EmulateGrbl(Mechanics& mechanics, bool has_stage);
std::unique_ptr<Emulator> EmulateOpal(Mechanics& mechanics);

}  // namespace vatplan
