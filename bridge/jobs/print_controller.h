#pragma once

#include <memory>
#include <optional>

#include "bridge/jobs/device_thread.h"
#include "bridge/jobs/job_runner.h"
#include "bridge/jobs/state_folder.h"
#include "bridge/jobs/test_pattern.h"
#include "core/formats/zip.h"

namespace vatplan {

// The operator's word on an interrupted job.
struct Recovery {
  // Where the platform stands now.
  std::optional<double> height_mm;
  // For a layer whose exposure is unknown: "repeat" or "skip".
  std::string layer;
};

// Everything that the HTTP API and `vatplan print` can do with a printer. Any thread may call it.
// Commands return when they are done, and connect first if they need to. They throw Conflict,
// DeviceFault, WriteError, EmergencyStop, or Error for what cannot be done as asked.
class PrintController {
 public:
  // Recalls an unfinished job from the folder, and leaves it interrupted.
  PrintController(Hardware& hardware, const StateFolder& folder, Machine machine);

  // Drives the devices on the calling thread until ShutDown, and leaves them dark.
  void Run();
  // Interrupts any job, once the move in hand has ended. An exposure ends at once.
  void ShutDown();
  // Light off, stage halted, devices dropped. Returns when that is done.
  void Stop();

  BridgeStatus status() const { return board_.Get(); }
  Machine machine() const;
  // During a job, as they were before it.
  Connectors connectors();
  // Empty before the first job.
  std::string Log() const;

  // The camera's command stays as it is, and another is refused.
  void SetMachine(Machine machine);
  void Connect();
  void Disconnect();
  void Home();
  void Jog(double distance_mm, std::optional<double> speed_mm_min);
  void Show(const TestPattern& pattern);
  // RC times in microseconds, under the pattern if there is one. Too dark to read gives none.
  std::vector<std::optional<double>> ReadSensor(int readings,
                                                const std::optional<TestPattern>& pattern);
  void MoveSensor(const Point2& to_mm);
  // A picture's bytes, under the pattern if there is one.
  std::string Photograph(const std::optional<TestPattern>& pattern);

  // `send` gives the file's bytes to the sink. A plan that fails leaves the last one in place.
  void LoadPlan(const std::string& name, const std::function<void(const ByteSink&)>& send);
  // These two return once the job is under way.
  void Start();
  void Recover(const Recovery& recovery);
  // After the layer in hand.
  void Pause();
  void Resume();
  // Ends a job or a pattern, or gives up an interrupted job.
  void Abort();

 private:
  std::exception_ptr Guard(const DeviceThread::Work& work);
  std::string MakeSafe(const std::string& cause, bool halt);
  void Idle();
  void Command(const std::string& activity, const DeviceThread::Work& work);
  void RunJob(const std::function<JobProgress()>& begin);
  Rig& Connected();
  // Refuses a plan that does not fit, before anything moves.
  void ConnectForJob(bool from_the_start);
  void DropDevices();
  void Lit(const TestPattern& pattern, const std::function<void(double lit_at_s)>& meanwhile);
  // Keeps an interrupted job's journal true while the operator moves the stage.
  void NoteMove(double distance_mm);
  void RequireFolder() const;
  void RequireNoInterruptedJob(std::string_view otherwise) const;
  void SetPlan(const std::string& name, Plan plan);
  void SetMachineHere(Machine machine);

  Hardware& hardware_;
  const StateFolder& folder_;
  StatusBoard board_;
  DeviceThread thread_;
  std::atomic<Wish> wish_ = Wish::kGoOn;
  std::atomic<bool> list_wanted_ = false;
  Watch watch_;

  // Changed only under a claim on the thread; `mutex_` lets others copy them.
  mutable std::mutex mutex_;
  Machine machine_;
  Connectors connectors_;
  std::unique_ptr<const Plan> plan_;

  // The device thread's own.
  Journal journal_;
  std::unique_ptr<Display> display_;
  std::unique_ptr<Rig> rig_;
  std::unique_ptr<JobRunner> runner_;
};

}  // namespace vatplan
