// GRBL 1.1 and OPAL, as far as a resin printer uses them.

#include <fmt/core.h>

#include "bridge/virtual/gcode_emulator.h"

namespace vatplan {
namespace {

class GrblEmulator : public GcodeEmulator {
 public:
  GrblEmulator(Mechanics& mechanics, bool has_stage)
      : GcodeEmulator(mechanics), has_stage_(has_stage) {}

  void Reset() override {
    Restart();
    CallZ(0);
    // With homing switches, it starts locked.
    locked_ = has_stage_ && mechanics().machine().stage.homing != "none";
    booted_s_ = now_s() + 1;
    Greet();
  }

  void Trip() override {
    Restart();
    locked_ = true;
    Say("ALARM:1\r\n[MSG:Reset to continue]\r\n");
  }

 private:
  static constexpr double kFullS = 1000;

  void Restart() {
    Kill(has_stage_);
    work_offset_mm_ = power_ = 0;
    laser_on_ = false;
    reports_ = 0;
  }

  void Greet() {
    SayAt(booted_s_, fmt::format("\r\nGrbl 1.1h ['$' for help]\r\n{}",
                                 locked_ ? "[MSG:'$H'|'$X' to unlock]\r\n" : ""));
  }

  bool TakeUrgentByte(char byte) override {
    constexpr size_t kBufferBytes = 128;
    if (now_s() < booted_s_) return true;
    if (byte == '?') {
      Say(fmt::format(
          "<{}|MPos:0.000,0.000,{:.3f}|FS:0,0{}>\r\n",
          locked_    ? "Alarm"
          : moving() ? "Run"
                     : "Idle",
          PresentZ(),
          reports_++ % 10 == 0 ? fmt::format("|WCO:0.000,0.000,{:.3f}", work_offset_mm_) : ""));
    } else if (byte == '\x18') {
      if (moving()) Say("ALARM:3\r\n");
      locked_ = locked_ || moving();
      Restart();
      Greet();
    } else {
      return unread_bytes() >= kBufferBytes;
    }
    return true;
  }

  void Execute(const std::string& line) override {
    const std::string_view code = FirstWord(line);
    double done_s = now_s();
    if (line == "$$") {
      Say(fmt::format("$13=0\r\n$30={}\r\n$32=1\r\n", kFullS));
    } else if (line == "$X" || line == "$H") {
      locked_ = false;
      if (line == "$H" && has_stage_) HomeZ();
      done_s = MovesEndS();
    } else if (locked_) {
      return Say("error:9\r\n");
    } else if (code == "G1") {
      Move(line);
    } else if (code == "G92" || code == "G92.1") {
      work_offset_mm_ = PlannedZ() - Word(line, 'Z').value_or(PlannedZ());
      reports_ = 0;
    } else if (code == "G4") {
      done_s = MovesEndS() + Word(line, 'P').value_or(0);
    } else if (!has_stage_ || !SwitchLight(line)) {
      if (code != "G90" && code != "M5") return Say("error:20\r\n");
      laser_on_ = Word(line, 'M') == 4;
    }
    SayAt(done_s, "ok\r\n");
  }

  void Move(const std::string& line) {
    feed_mm_min_ = Word(line, 'F').value_or(feed_mm_min_);
    power_ = Word(line, 'S').value_or(power_ * kFullS) / kFullS;
    if (const std::optional<double> z_mm = Word(line, 'Z'))
      return MoveZ(*z_mm + work_offset_mm_, feed_mm_min_);
    MoveBeam({Word(line, 'X').value_or(planned_beam_mm()[0]),
              Word(line, 'Y').value_or(planned_beam_mm()[1])},
             feed_mm_min_ / 60, laser_on_ ? power_ : 0);
  }

  bool has_stage_;
  bool locked_ = false;
  bool laser_on_ = false;
  int reports_ = 0;
  double booted_s_ = 0;
  double work_offset_mm_ = 0;
  double feed_mm_min_ = 600;
  double power_ = 0;
};

class OpalEmulator : public GcodeEmulator {
 public:
  using GcodeEmulator::GcodeEmulator;

  // Its own USB does not reset it.
  void Open() override {}

  void Reset() override {
    Kill(false);
    power_ = 0;
  }

 private:
  // It answers on parsing, not on running.
  bool TakeUrgentLine(const std::string& line) override {
    Say(line.starts_with('G') ? "ok\r\n48.25\r\n" : "ok\r\n");
    return false;
  }

  void Execute(const std::string& line) override {
    const std::string_view code = FirstWord(line);
    if (code == "M3" || code == "M5") {
      power_ = code == "M3" ? Word(line, 'S').value_or(0) / mechanics().machine().galvo.full_s : 0;
      set_resting_power(power_);
    } else if (code == "G1") {
      MoveBeam({Word(line, 'X').value_or(0), Word(line, 'Y').value_or(0)},
               Word(line, 'F').value_or(1), power_);
    }
  }

  double power_ = 0;
};

}  // namespace

std::unique_ptr<Emulator> EmulateGrbl(Mechanics& mechanics, bool has_stage) {
  return std::make_unique<GrblEmulator>(mechanics, has_stage);
}

std::unique_ptr<Emulator> EmulateOpal(Mechanics& mechanics) {
  return std::make_unique<OpalEmulator>(mechanics);
}

}  // namespace vatplan
