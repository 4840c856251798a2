#include "bridge/devices/gcode_controller.h"
#include "core/base/text.h"

namespace vatplan {
namespace {

// Klipper has no line numbers and no busy message, and says ok even to a command that failed.
class Klipper : public GcodeController {
 public:
  explicit Klipper(Link link) : GcodeController(std::move(link)) {
    // Its port keeps what it said before we came.
    const double quiet_s = this->link().After(0.2);
    while (this->link().ReadLine(quiet_s)) continue;
    Transact("G90", kSoon, {});
  }

  double Send(const std::string& command, double expected_s,
              const std::function<void()>& meanwhile) override {
    const double sent_s = link().After(0);
    Transact(command, expected_s, meanwhile);
    return sent_s;
  }

  double FinishMoves(double expected_s) override {
    Transact("M400", expected_s, {});
    return Transact("M114", expected_s, {}).value();
  }

  void Home(double expected_s) override { Transact("G28 Z", expected_s, {}); }
  void Halt() override { link().Write("\nM112\n"); }

 private:
  // Returns Z if it was asked for.
  std::optional<double> Transact(const std::string& command, double expected_s,
                                 const std::function<void()>& meanwhile) {
    link().Write(command + "\n");
    if (meanwhile) meanwhile();
    std::optional<double> z_mm;
    double deadline_s = link().After(PatienceS(expected_s));
    for (int silences = 0;;) {
      const std::optional<std::string> line = link().ReadLine(deadline_s);
      if (!line) {
        if (++silences > kMostSilences) link().Fail("Klipper does not answer \"{}\".", command);
        // The answer to M114 shows which ok is the last.
        link().Write(command == "M114" ? "M114\n" : command + "\nM114\n");
        deadline_s = link().After(PatienceS(std::min(expected_s, kSoon)));
        continue;
      }
      Vet(*line);
      if (ReportedZ(*line)) z_mm = ReportedZ(*line);
      if (line->starts_with("ok") && (z_mm || (silences == 0 && command != "M114"))) return z_mm;
    }
  }

  void Vet(const std::string& line) override {
    const bool stopped =
        line.starts_with("// Klipper state:") || line.find("shutdown") != std::string::npos;
    if (stopped || line.starts_with("!!") || line.starts_with("// Unknown command")) {
      link().Fail(
          "Klipper says \"{}\".{}", Printable(line),
          stopped ? " It has reset or shut down; if need be, send it FIRMWARE_RESTART." : "");
    }
  }
};

}  // namespace

std::unique_ptr<GcodeController> ConnectKlipper(Link link) {
  return std::make_unique<Klipper>(std::move(link));
}

}  // namespace vatplan
