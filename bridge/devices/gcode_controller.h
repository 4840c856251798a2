#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "bridge/devices/link.h"

namespace vatplan {

// A G-code firmware, with one command in flight. Calls throw DeviceFault. Every command must be
// safe to run twice, because not every firmware can tell whether one arrived.
class GcodeController {
 public:
  // For a command that answers at once, while light may be on: any trouble ends within a second.
  static constexpr double kAtOnce = 0;
  static constexpr double kSoon = 0.1;
  static constexpr const char* kHasReset = "the controller has reset, and lost its position.";

  explicit GcodeController(Link link) : link_(std::move(link)) {}
  virtual ~GcodeController() = default;

  Link& link() { return link_; }

  // Waits for the acknowledgement, which may take `expected_s`, and returns when the command went
  // out. `meanwhile` runs as soon as it has.
  virtual double Send(const std::string& command, double expected_s,
                      const std::function<void()>& meanwhile = {}) = 0;
  // Waits for all motion to end, and returns Z.
  virtual double FinishMoves(double expected_s) = 0;
  virtual void Home(double expected_s) = 0;
  // Lets it move without homing, if it would not.
  virtual void Unlock() {}
  // Stops all motion at once. The firmware then needs a reset.
  virtual void Halt() = 0;
  // Takes in what the firmware has said unasked, such as a reset or an alarm.
  void Poll();

  // About when it reset, and so put its outputs off, if it has.
  const std::optional<double>& reset_at_s() const { return reset_at_s_; }

 protected:
  [[noreturn]] void FailAsReset();
  // How long to wait for an answer before asking after it.
  static double PatienceS(double expected_s) {
    return expected_s > 0 ? 2 + 1.5 * expected_s : 0.25;
  }
  // The Z of an answer to M114.
  static std::optional<double> ReportedZ(const std::string& line);
  // Fails for a line that means trouble.
  virtual void Vet(const std::string& line) = 0;

  static constexpr int kMostSilences = 3;

 private:
  Link link_;
  std::optional<double> reset_at_s_;
};

// Each waits until the firmware answers.
std::unique_ptr<GcodeController> ConnectMarlin(Link link);
std::unique_ptr<GcodeController> ConnectKlipper(Link link);

}  // namespace vatplan
