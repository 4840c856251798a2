// Marlin and Klipper, as far as a resin printer uses them.

#include <fmt/core.h>

#include "bridge/virtual/gcode_emulator.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

class PrinterFirmware : public GcodeEmulator {
 public:
  using GcodeEmulator::GcodeEmulator;

 protected:
  // Returns whether it knows the command.
  bool Obey(const std::string& command) {
    const std::string_view code = FirstWord(command);
    if (code == "G1" && Word(command, 'X')) {
      const Machine::Sensor& sensor = mechanics().machine().sensor;
      mechanics().sensor_mm = {
          (sensor.reverse_x ? -1 : 1) * (Word(command, 'X').value_or(0) - sensor.origin_x_mm),
          (sensor.reverse_y ? -1 : 1) * (Word(command, 'Y').value_or(0) - sensor.origin_y_mm)};
    } else if (code == "G1") {
      feed_mm_min_ = Word(command, 'F').value_or(feed_mm_min_);
      MoveZ(Word(command, 'Z').value_or(PlannedZ()), feed_mm_min_);
    } else if (code == "G28") {
      if (command != "G28 X Y") HomeZ();
    } else if (code == "G92") {
      CallZ(Word(command, 'Z').value_or(PlannedZ()));
    } else if (code == "M114") {
      Say(Position());
    } else if (code != "G90" && code != "M84" && code != "M110" && code != "M400" &&
               !SwitchLight(command)) {
      return false;
    }
    SayAt(code == "G28" || code == "M400" ? MovesEndS() : now_s(), "ok\n");
    return true;
  }

  bool TakeUrgentLine(const std::string& line) override {
    if (line == "M112") Trip();
    return line == "M112" || line.empty();
  }

 private:
  virtual std::string Position() const = 0;

  double feed_mm_min_ = 600;
};

class MarlinEmulator : public PrinterFirmware {
 public:
  using PrinterFirmware::PrinterFirmware;

  void Reset() override {
    constexpr double kBootS = 1;
    Kill(true);
    CallZ(0);
    last_number_ = 0;
    halted_ = false;
    booted_s_ = now_s() + kBootS;
    SayAt(booted_s_, "start\necho:Marlin\n");
  }

  void Trip() override {
    Kill(true);
    halted_ = true;
    Say("Error:Printer halted. kill() called!\n");
  }

 private:
  bool TakeUrgentByte(char /*byte*/) override { return halted_ || now_s() < booted_s_; }

  std::string Position() const override {
    return fmt::format("X:0.00 Y:0.00 Z:{:.2f} E:0.00 Count X:0 Y:0 Z:{:.0f}\n", PlannedZ(),
                       400 * PresentZ());
  }

  void WhileBusy() override {
    constexpr double kKeepAliveS = 2;
    if (now_s() < booted_s_ || now_s() < last_word_s_ + kKeepAliveS) return;
    last_word_s_ = now_s();
    Say("echo:busy: processing\n");
  }

  void Execute(const std::string& line) override {
    last_word_s_ = now_s();
    std::string command = line;
    if (line.starts_with('N')) {
      const size_t star = line.find('*');
      const size_t space = line.find(' ');
      int checksum = 0;
      for (const unsigned char byte : line.substr(0, star)) checksum ^= byte;
      if (star == std::string::npos || space > star)
        return AskAgain("No Checksum with line number");
      if (ParseNumber(line.substr(star + 1)) != checksum) return AskAgain("checksum mismatch");
      command = line.substr(space + 1, star - space - 1);
      const double number = Word(line, 'N').value_or(-1);
      if (number != last_number_ + 1 && FirstWord(command) != "M110") {
        return AskAgain("Line Number is not Last Line Number+1");
      }
      last_number_ = number;
    } else if (line.find('*') != std::string::npos) {
      return AskAgain("No Line Number with checksum");
    }
    if (!Obey(command)) Say(fmt::format("echo:Unknown command: \"{}\"\nok\n", command));
  }

  void AskAgain(std::string_view reason) {
    Say(fmt::format("Error:{}, Last Line: {}\nResend: {}\nok\n", reason, last_number_,
                    last_number_ + 1));
  }

  double last_number_ = 0;
  double booted_s_ = 0;
  double last_word_s_ = 0;
  bool halted_ = false;
};

// It lives on another computer, so it keeps its state when the port opens. Here that also stands
// for the operator's FIRMWARE_RESTART.
class KlipperEmulator : public PrinterFirmware {
 public:
  using PrinterFirmware::PrinterFirmware;

  void Open() override { shut_down_ = false; }

  void Reset() override {
    Kill(true);
    CallZ(0);
    Say("// Klipper state: Disconnect\n");
  }

  void Trip() override {
    Kill(true);
    shut_down_ = true;
    Say("// Klipper state: Shutdown\n");
  }

 private:
  std::string Position() const override {
    return fmt::format("X:0.000 Y:0.000 Z:{:.3f} E:0.000\n", PlannedZ());
  }

  void Execute(const std::string& line) override {
    if (shut_down_) return Say("!! Printer is shutdown\nok\n");
    if (!Obey(line)) Say(fmt::format("// Unknown command:\"{}\"\nok\n", FirstWord(line)));
  }

  bool shut_down_ = false;
};

}  // namespace

std::unique_ptr<Emulator> EmulateMarlin(Mechanics& mechanics) {
  return std::make_unique<MarlinEmulator>(mechanics);
}

std::unique_ptr<Emulator> EmulateKlipper(Mechanics& mechanics) {
  return std::make_unique<KlipperEmulator>(mechanics);
}

}  // namespace vatplan
