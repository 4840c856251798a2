#include "tests/bridge/bench.h"

#include "core/formats/job_file.h"

namespace vatplan {
namespace {

class WiredPort : public Port {
 public:
  WiredPort(std::unique_ptr<Port> port, Wire& wire) : port_(std::move(port)), wire_(wire) {}

  void Write(std::string_view bytes) override {
    std::string passed = Pass(std::string(bytes), wire_.to_device);
    wire_.sent += bytes;
    port_->Write(passed);
  }

  std::string Read(double timeout_s) override {
    return Pass(port_->Read(timeout_s), wire_.to_host);
  }

 private:
  std::string Pass(std::string bytes, Wire::Tamper& tamper) const {
    if (wire_.unplugged) Fail("the port has gone.");
    if (tamper && tamper(bytes)) tamper = nullptr;
    return bytes;
  }

  std::unique_ptr<Port> port_;
  Wire& wire_;
};

}  // namespace

Bench::Bench(const Machine& machine, const std::string& state_path)
    : folder_(state_path, true), controller_(*this, folder_, machine) {
  for (const Role role : {Role::kStage, Role::kProjector, Role::kGalvo, Role::kSensor})
    wires_[role] = {};
  printer_.Observe([this] { Observe(); });
  thread_ = std::thread([this] { controller_.Run(); });
}

Bench::~Bench() {
  controller_.ShutDown();
  thread_.join();
}

void Bench::Load(const Plan& plan) {
  controller_.LoadPlan("part.vatplan", [&](const ByteSink& sink) {
    Execution execution(1);
    WriteJob(plan, FindJobFormat("vatplan"), 0, sink, execution);
  });
}

void Bench::When(std::function<bool()> condition, std::function<void()> action) {
  triggers_.emplace_back(std::move(condition), std::move(action));
}

void Bench::Observe() {
  const double step_s = NowS() - observed_s_;
  observed_s_ = NowS();
  if (printer_.LightReachesResin()) {
    lit_s_ += step_s;
    if (printer_.mechanics().MovingAt(NowS())) lit_while_moving_s_ += step_s;
  }
  std::erase_if(triggers_, [](const auto& trigger) {
    if (!trigger.first()) return false;
    trigger.second();
    return true;
  });
}

BridgeStatus Bench::AwaitIdle() {
  while (controller_.status().activity != "idle")
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  return controller_.status();
}

BridgeStatus Bench::Print(const Plan& plan) {
  Load(plan);
  controller_.Start();
  return AwaitIdle();
}

void Bench::Mend() {
  for (auto& [role, cable] : wires_) cable = {};
  controller_.Disconnect();
  for (const double until_s = NowS() + 10; NowS() < until_s;)
    printer_.AdvanceTo(NowS() + Clock::kSliceS);
}

std::unique_ptr<Port> Bench::OpenPort(Role role, const Machine& machine) {
  return std::make_unique<WiredPort>(printer_.OpenPort(role, machine), wires_[role]);
}

std::unique_ptr<Display> Bench::OpenDisplay(const Machine& machine,
                                            std::function<void()> last_words) {
  return printer_.OpenDisplay(machine, std::move(last_words));
}

const Plan& SmallPlan(const std::string& process) {
  static std::map<std::string, Plan> plans;
  if (plans.contains(process)) return plans[process];
  Settings settings = TestSettings();
  settings.printer.process = process;
  settings.printer.pixels = {1000, 600};
  settings.printer.lift_mm = 1;
  settings.printer.scan_speed_mm_s = 40;
  settings.process.method = "coverage";
  settings.placement.rotate_deg = {0, 0, 20};
  settings.placement.offset_mm = {20, -12};
  return plans[process] = PlanOf(ModelOf(BoxMesh({0, 0, 0}, {2, 1.5, 0.2})), settings);
}

Machine MachineWith(const std::string& stage, const std::string& switched_by,
                    const std::string& galvo) {
  Machine machine = VirtualMachine();
  machine.stage.protocol = stage;
  machine.stage.homing = "vat";
  machine.stage.travel_mm = 40;
  machine.stage.park_mm = 3;
  machine.light.switched_by = switched_by;
  if (switched_by != "projector") machine.projector.make = "none";
  if (stage == "grbl") machine.light = {switched_by, "M8", "M9"};
  machine.galvo.protocol = galvo;
  if (galvo == "grbl" && stage == "grbl") machine.galvo.port = machine.stage.port;
  machine.sensor.port = "";
  return machine;
}

std::vector<double> PlannedLight(const Plan& plan) {
  std::vector<double> light = plan.stack.exposures_s;
  for (const ScanPath& path : plan.scans) {
    double& energy_mj = light.emplace_back();
    for (const ScanMove& move : path)
      energy_mj += move.power * plan.settings.printer.laser_mw * move.duration_s;
  }
  return light;
}

testing::AssertionResult GotItsLight(Bench& bench, const Plan& plan, double share) {
  const std::vector<double> planned = PlannedLight(plan);
  const std::vector<double> given = bench.printer().ReadVat()->light_by_layer;
  for (size_t layer = 0; layer < planned.size(); ++layer) {
    if (std::abs(given.at(layer) - planned[layer]) <= share * planned[layer]) continue;
    return testing::AssertionFailure()
           << "layer " << layer << " got " << given[layer] << " of " << planned[layer];
  }
  return testing::AssertionSuccess();
}

}  // namespace vatplan
