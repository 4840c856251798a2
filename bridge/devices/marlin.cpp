#include "bridge/devices/gcode_controller.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

// Lines are numbered and checksummed. An `ok` names no line, so after any doubt an M114 goes out:
// commands run in order, and its answer shows that all before it are done.
class Marlin : public GcodeController {
 public:
  explicit Marlin(Link link) : GcodeController(std::move(link)) {
    Greet();
    Transact("G90", kSoon, {});
    // The steppers would let go of the platform during a long pause.
    Transact("M84 S0", kSoon, {});
  }

  double Send(const std::string& command, double expected_s,
              const std::function<void()>& meanwhile) override {
    return Transact(command, expected_s, meanwhile).sent_s;
  }

  double FinishMoves(double expected_s) override {
    Transact("M400", expected_s, {});
    // If a stray ok answered M400, the move is still running and this waits for it.
    return Transact(kWhere, expected_s, {}).z_mm.value();
  }

  void Home(double expected_s) override { Transact("G28 Z", expected_s, {}); }

  // Unnumbered, so that it is caught ahead of the queue.
  void Halt() override { link().Write("\nM112\n"); }

 private:
  static constexpr const char* kWhere = "M114";

  struct Outcome {
    double sent_s;
    std::optional<double> z_mm;
  };

  static bool IsOk(const std::string& line) { return line == "ok" || line.starts_with("ok "); }

  static std::optional<double> ResendNumber(const std::string& line) {
    const std::string lower = Lowercase(line);
    if (!lower.starts_with("resend") && !lower.starts_with("rs ")) return std::nullopt;
    const size_t digits = line.find_first_of("0123456789");
    return digits == std::string::npos ? std::nullopt : ParseNumber(line.substr(digits));
  }

  // Opening the port resets most boards, and bytes sent to a boot loader are lost.
  void Greet() {
    constexpr double kBootS = 2;
    constexpr int kTries = 6;
    const double booted_s = link().After(kBootS);
    for (auto line = link().ReadLine(booted_s); line && !line->ends_with("start");) {
      line = link().ReadLine(booted_s);
    }
    for (int attempt = 0; attempt < kTries; ++attempt) {
      next_number_ = 0;
      Transmit("M110 N0");
      bool answered = false;
      double deadline_s = link().After(1);
      while (const std::optional<std::string> line = link().ReadLine(deadline_s)) {
        if (IsOk(*line) && !std::exchange(answered, true)) deadline_s = link().After(kQuietS);
        if (ResendNumber(*line)) next_number_ = 0;
      }
      if (answered && next_number_ == 1) return;
    }
    link().Fail(
        "Marlin does not answer. Check the port and the baud rate; after an emergency "
        "stop, reset the board.");
  }

  double Transmit(const std::string& command) {
    const std::string line = fmt::format("N{} {}", next_number_++, command);
    int checksum = 0;
    for (const unsigned char byte : line) checksum ^= byte;
    return link().Write(fmt::format("{}*{}\n", line, checksum));
  }

  // Lets pass the ok that some versions add to a resend request, and that acknowledges nothing.
  double LastResendNumber(double number) {
    const double deadline_s = link().After(kQuietS);
    while (const std::optional<std::string> line = link().ReadLine(deadline_s)) {
      Vet(*line);
      number = ResendNumber(*line).value_or(number);
    }
    return number;
  }

  Outcome Transact(const std::string& command, double expected_s,
                   const std::function<void()>& meanwhile) {
    constexpr int kMostResends = 5;
    const int own_number = next_number_;
    Outcome outcome = {Transmit(command), std::nullopt};
    if (meanwhile) meanwhile();
    bool needs_position = command == kWhere;
    double deadline_s = link().After(PatienceS(expected_s));
    for (int silences = 0, resends = 0;;) {
      const std::optional<std::string> line = link().ReadLine(deadline_s);
      if (!line) {
        if (++silences > kMostSilences) link().Fail("Marlin does not answer \"{}\".", command);
        Transmit(kWhere);
        needs_position = true;
        deadline_s = link().After(PatienceS(std::min(expected_s, kSoon)));
        continue;
      }
      Vet(*line);
      if (IsOk(*line) && (!needs_position || outcome.z_mm)) return outcome;
      if (needs_position && ReportedZ(*line)) outcome.z_mm = ReportedZ(*line);
      if (line->find("busy:") != std::string::npos && expected_s > 0) {
        deadline_s = std::max(deadline_s, link().After(PatienceS(2)));
      }
      const std::optional<double> asked = ResendNumber(*line);
      if (!asked) continue;
      const double number = LastResendNumber(*asked);
      if (number < own_number || number > next_number_) FailAsReset();
      if (++resends > kMostResends) {
        link().Fail(
            "\"{}\" keeps arriving with a checksum error. Check the cable and the baud rate.",
            command);
      }
      next_number_ = static_cast<int>(number);
      const bool arrived = next_number_ > own_number;
      const double sent_s = Transmit(arrived ? kWhere : command);
      if (!arrived) outcome.sent_s = sent_s;
      needs_position = arrived || command == kWhere;
      deadline_s = link().After(PatienceS(expected_s));
    }
  }

  void Vet(const std::string& line) override {
    const auto says = [&](const char* words) { return line.find(words) != std::string::npos; };
    if (line.ends_with("start")) FailAsReset();
    if ((line.starts_with("Error:") && !says("Last Line")) || says("Unknown command") ||
        says("endstops hit")) {
      link().Fail("Marlin says \"{}\".", Printable(line));
    }
  }

  static constexpr double kQuietS = 0.1;

  int next_number_ = 0;
};

}  // namespace

std::unique_ptr<GcodeController> ConnectMarlin(Link link) {
  return std::make_unique<Marlin>(std::move(link));
}

}  // namespace vatplan
