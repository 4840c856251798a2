#pragma once

#include <map>
#include <thread>

#include "bridge/jobs/print_controller.h"
#include "bridge/virtual/virtual_printer.h"
#include "tests/core/support.h"

namespace vatplan {

// A cable to a virtual device, which a test can watch and damage.
struct Wire {
  using Tamper = std::function<bool(std::string& bytes)>;

  bool unplugged = false;
  // Each is dropped once it has returned true.
  Tamper to_device;
  Tamper to_host;
  std::string sent;
};

// A controller and its thread on the virtual printer.
class Bench : private Hardware {
 public:
  explicit Bench(const Machine& machine, const std::string& state_path = "");
  ~Bench() override;

  PrintController* operator->() { return &controller_; }
  VirtualPrinter& printer() { return printer_; }
  const StateFolder& folder() const { return folder_; }
  Wire& wire(Role role) { return wires_[role]; }

  void Load(const Plan& plan);
  // Runs `action` on the device thread, once, when the condition first holds. Call it while idle.
  void When(std::function<bool()> condition, std::function<void()> action);
  // Seconds for which light has reached the resin.
  double lit_s() const { return lit_s_; }
  double lit_while_moving_s() const { return lit_while_moving_s_; }
  double NowS() { return printer_.clock().NowS(); }
  double HeightMm() { return printer_.mechanics().HeightAt(NowS()); }

  BridgeStatus AwaitIdle();
  BridgeStatus Print(const Plan& plan);
  // Lets time pass as it would for an operator who walks up to the printer, and plugs all in again.
  void Mend();

 private:
  bool is_virtual() const override { return true; }
  Clock& clock() override { return printer_.clock(); }
  Connectors List() override { return printer_.List(); }
  std::unique_ptr<Port> OpenPort(Role role, const Machine& machine) override;
  std::unique_ptr<Display> OpenDisplay(const Machine& machine,
                                       std::function<void()> last_words) override;
  void Expect(const Plan& plan, bool from_the_start) override {
    printer_.Expect(plan, from_the_start);
  }
  void Observe();

  VirtualPrinter printer_{VirtualPrinter::kFastest};
  StateFolder folder_;
  std::map<Role, Wire> wires_;
  std::vector<std::pair<std::function<bool()>, std::function<void()>>> triggers_;
  double observed_s_ = 0;
  double lit_s_ = 0;
  double lit_while_moving_s_ = 0;
  PrintController controller_;
  std::thread thread_;
};

// Four layers of 2.5 s of a tilted block, for the process "layered", "continuous" or "laser".
const Plan& SmallPlan(const std::string& process);
// The virtual machine with a short stage of this kind, and the light switched like this.
Machine MachineWith(const std::string& stage, const std::string& switched_by,
                    const std::string& galvo = "none");
// What each layer should get, in the vat's measure.
std::vector<double> PlannedLight(const Plan& plan);
// Whether the vat holds the plan's light, each layer's within this share.
testing::AssertionResult GotItsLight(Bench& bench, const Plan& plan, double share);

}  // namespace vatplan
