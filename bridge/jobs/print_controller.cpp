// The controller's life, its devices and the commands given by hand. Its jobs are in
// print_controller_jobs.cpp.

#include "bridge/jobs/print_controller.h"

#include <cstdio>
#include <cstdlib>

#include "bridge/system/files.h"
#include "core/formats/job_file.h"

namespace vatplan {

PrintController::PrintController(Hardware& hardware, const StateFolder& folder, Machine machine)
    : hardware_(hardware),
      folder_(folder),
      thread_({.guard = [this](const DeviceThread::Work& work) { return Guard(work); },
               .idle = [this] { Idle(); },
               .announce =
                   [this](const std::string& activity) {
                     Wish old = wish_;
                     if (old != Wish::kShutDown) wish_.compare_exchange_strong(old, Wish::kGoOn);
                     board_.Update([&](BridgeStatus& status) { status.activity = activity; });
                   }}),
      watch_([this] {
        CheckWish(wish_);
        rig_->Poll();
      }),
      journal_(folder.journal()) {
  SetMachineHere(std::move(machine));
  board_.Update([&](BridgeStatus& status) { status.is_virtual = hardware.is_virtual(); });
  try {
    RequireFolder();
    const std::optional<JobProgress> job = journal_.Recall();
    if (!job || !job->interrupted()) return;
    board_.Update([&](BridgeStatus& status) {
      status.job = job;
      if (!job->lit_s) status.light = "unconfirmed";
    });
    Execution execution;
    Plan plan =
        ReadJob(folder.plan().string(), ReadFile(folder.plan(), kMostInputBytes), execution);
    const std::string name = plan.model.name.empty() ? "the last plan" : plan.model.name;
    SetPlan(name, std::move(plan));
  } catch (const Error& error) {
    board_.Update([&](BridgeStatus& status) { status.error = error.what(); });
  }
}

void PrintController::Run() {
  if (!hardware_.is_virtual()) AskForRealTimePriority();
  thread_.Run();
  Guard([this] { DropDevices(); });
}

void PrintController::ShutDown() {
  wish_ = Wish::kShutDown;
  thread_.Close();
}

void PrintController::Stop() {
  constexpr double kPatienceS = 10;
  hardware_.clock().RequestStop();
  thread_.Nudge(kPatienceS);
}

// Whatever went wrong, the light goes off before anything else is done about it.
std::exception_ptr PrintController::Guard(const DeviceThread::Work& work) {
  std::exception_ptr failure;
  const auto fail = [&](const std::exception& error, bool halt, bool drop) {
    const bool news = drop || runner_;
    // A command that was only refused leaves a warm lamp alone.
    const std::string message =
        news || status().light == "on" ? MakeSafe(error.what(), halt) : error.what();
    failure =
        drop && !halt ? std::make_exception_ptr(DeviceFault(message)) : std::current_exception();
    if (drop || (rig_ && (rig_->failed() || status().light != "off"))) rig_.reset();
    if (news) board_.Update([&](BridgeStatus& status) { status.error = message; });
    try {
      if (display_) display_->Poll();
    } catch (const DeviceFault&) {
      rig_.reset();
      display_.reset();
    }
  };
  try {
    hardware_.clock().ThrowIfStopped();
    work();
  } catch (const EmergencyStop& stop) {
    fail(stop, true, true);
  } catch (const DeviceFault& fault) {
    fail(fault, false, true);
  } catch (const std::exception& error) {
    fail(error, false, false);
  }
  board_.Update([&](BridgeStatus& status) {
    status.connected = rig_ != nullptr;
    status.height_mm = rig_ ? rig_->stage().height_mm() : std::nullopt;
  });
  return failure;
}

// Returns the cause, with a warning if the light may be on.
std::string PrintController::MakeSafe(const std::string& cause, bool halt) {
  if (!rig_) return cause;
  const std::string doubt = halt ? rig_->Halt() : rig_->LightsOut();
  std::string message = halt ? "" : rig_->ListenForReset();
  if (message.empty()) message = cause;
  if (!doubt.empty())
    message += " The light was told to go off, but did not confirm it: check it, or cut its power.";
  if (runner_) std::exchange(runner_, nullptr)->Interrupt(message);
  board_.Update(
      [&](BridgeStatus& status) { status.light = doubt.empty() ? "off" : "unconfirmed"; });
  return message;
}

void PrintController::Idle() {
  if (list_wanted_.exchange(false)) {
    Connectors found = hardware_.List();
    const std::lock_guard lock(mutex_);
    connectors_ = std::move(found);
  }
  if (rig_) {
    rig_->Poll();
  } else if (display_) {
    display_->Poll();
  }
}

Machine PrintController::machine() const {
  const std::lock_guard lock(mutex_);
  return machine_;
}

Connectors PrintController::connectors() {
  constexpr double kPatienceS = 5;
  list_wanted_ = true;
  if (status().activity == "idle") thread_.Nudge(kPatienceS);
  const std::lock_guard lock(mutex_);
  return connectors_;
}

void PrintController::SetMachine(Machine machine) {
  Command("changing its settings", [&] {
    if (!machine.camera_command.empty() && machine.camera_command != machine_.camera_command) {
      Fail(
          "\"camera_command\" is never taken over HTTP. Put it in the machine's file, and start "
          "the bridge with that.");
    }
    machine.camera_command = machine_.camera_command;
    RequireFolder();
    OutputFile file(folder_.machine());
    file.Write(MachineText(machine));
    file.Commit();
    DropDevices();
    SetMachineHere(machine);
  });
}

void PrintController::SetMachineHere(Machine machine) {
  board_.Update([&](BridgeStatus& status) {
    status.machine = machine.name;
    status.homes_away = machine.stage.homing == "away";
  });
  const std::lock_guard lock(mutex_);
  machine_ = std::move(machine);
}

void PrintController::Command(const std::string& activity, const DeviceThread::Work& work) {
  thread_.Perform(activity, [&] {
    board_.Update([](BridgeStatus& status) { status.error.clear(); });
    work();
  });
}

Rig& PrintController::Connected() {
  if (rig_) return *rig_;
  RequireFolder();
  const Machine::Display& wanted = machine_.display;
  if (!display_ && !wanted.monitor.empty()) {
    display_ = hardware_.OpenDisplay(machine_, [this] {
      if (rig_) rig_->ForgetDisplay();
      const std::string message = MakeSafe("Display: the desktop has gone.", false);
      std::fprintf(stderr, "vatplan: %s\n", message.c_str());
      std::_Exit(1);
    });
    const auto [width, height] = display_->size_px();
    if ((wanted.width_px > 0 && wanted.width_px != width) ||
        (wanted.height_px > 0 && wanted.height_px != height)) {
      display_.reset();
      Fail(
          "Display ({}): it runs at {} x {} pixels, and the machine's panel has {} x {}. Set its "
          "own mode, without scaling.",
          wanted.monitor, width, height, wanted.width_px, wanted.height_px);
    }
  }
  rig_ = std::make_unique<Rig>(machine_, hardware_, display_.get());
  board_.Update([](BridgeStatus& status) {
    status.connected = true;
    status.light = "off";
  });
  return *rig_;
}

// The lamp goes off first, because the desktop shows once the window has gone.
void PrintController::DropDevices() {
  const std::string doubt = rig_ ? rig_->LightsOut() : "";
  if (!doubt.empty()) throw DeviceFault(doubt);
  rig_.reset();
  display_.reset();
}

void PrintController::Connect() {
  Command("connecting", [this] { Connected(); });
}

void PrintController::Disconnect() {
  Command("disconnecting", [this] { DropDevices(); });
}

void PrintController::Home() {
  Command("homing", [this] {
    if (machine_.stage.homing != "away")
      RequireNoInterruptedJob("Homing would press its part into the vat");
    Stage& stage = Connected().stage();
    NoteMove(0);
    stage.Home();
  });
}

void PrintController::Jog(double distance_mm, std::optional<double> speed_mm_min) {
  constexpr double kGentleMmMin = 120;
  Command("jogging", [&] {
    const double top_mm_min = machine_.stage.max_speed_mm_min;
    if (speed_mm_min > top_mm_min) Fail("the stage's top speed is {:g} mm/min.", top_mm_min);
    Stage& stage = Connected().stage();
    stage.CheckJog(distance_mm);
    NoteMove(distance_mm);
    stage.Jog(distance_mm, speed_mm_min.value_or(std::min(kGentleMmMin, top_mm_min)));
  });
}

void PrintController::Lit(const TestPattern& pattern,
                          const std::function<void(double)>& meanwhile) {
  RequireNoInterruptedJob("The pattern would cure its resin");
  const bool laser = IsLaserPattern(pattern);
  Rig& rig = Connected();
  if (!laser) rig.masks().PowerUp(watch_);
  board_.Update([](BridgeStatus& status) { status.light = "on"; });
  if (laser) {
    DrawLaserPattern(pattern, machine_.galvo, rig.laser(), hardware_.clock(), watch_);
  } else {
    meanwhile(rig.masks().Light(PatternMask(pattern, display_->size_px())));
    rig.masks().Rest();
  }
  board_.Update([](BridgeStatus& status) { status.light = "off"; });
}

void PrintController::Show(const TestPattern& pattern) {
  Command("showing a pattern", [&] {
    Lit(pattern,
        [&](double lit_at_s) { hardware_.clock().WaitUntil(lit_at_s + pattern.seconds, watch_); });
  });
}

std::vector<std::optional<double>> PrintController::ReadSensor(
    int readings, const std::optional<TestPattern>& pattern) {
  // A photoresistor takes tens of milliseconds to follow the light.
  constexpr double kSettleS = 0.3;
  std::vector<std::optional<double>> times_us;
  Command("reading the sensor", [&] {
    if (pattern && IsLaserPattern(*pattern))
      Fail("the sensor is read under masks, not under the laser.");
    FirmwareLink& sensor = Connected().sensor();
    const auto read = [&](double until_s) {
      while (static_cast<int>(times_us.size()) < readings && hardware_.clock().NowS() < until_s) {
        times_us.push_back(sensor.MeasureUs(watch_));
      }
    };
    if (!pattern) return read(hardware_.clock().NowS() + TestPattern::kLongestS);
    Lit(*pattern, [&](double lit_at_s) {
      hardware_.clock().Wait(kSettleS, watch_);
      read(lit_at_s + TestPattern::kLongestS);
    });
  });
  return times_us;
}

void PrintController::MoveSensor(const Point2& to_mm) {
  Command("moving the sensor", [&] {
    RequireNoInterruptedJob("The sensor could hit its part");
    const Machine::Sensor& sensor = machine_.sensor;
    if (sensor.moved_by != "stage" || machine_.stage.protocol == "grbl")
      Fail("this machine has no Marlin or Klipper stage for its sensor.");
    if (std::max(to_mm[0], to_mm[1]) > sensor.reach_mm)
      Fail("the sensor's stage reaches {:g} mm.", sensor.reach_mm);
    Connected().MoveSensor(sensor, to_mm);
  });
}

std::string PrintController::Photograph(const std::optional<TestPattern>& pattern) {
  std::string picture;
  Command("taking a photo", [&] {
    if (machine_.camera_command.empty() && !hardware_.is_virtual())
      Fail("this machine has no camera. Add \"camera_command\" to its file.");
    if (pattern && IsLaserPattern(*pattern))
      Fail("photos are taken under masks, not under the laser.");
    Connected();
    const auto take = [&](double /*lit_at_s*/) {
      picture = hardware_.Photograph(machine_, watch_);
    };
    pattern ? Lit(*pattern, take) : take(0);
  });
  return picture;
}

void PrintController::RequireFolder() const {
  if (!folder_.problem().empty()) throw Conflict(folder_.problem());
}

}  // namespace vatplan
