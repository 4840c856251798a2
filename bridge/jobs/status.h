#pragma once

#include <mutex>
#include <optional>
#include <string>

namespace vatplan {

// How far a job has come. Each line of the journal holds all of this.
struct JobProgress {
  // printing, paused, interrupted, aborted or finished
  std::string state = "printing";
  int layers_done = 0;
  // How much of the next layer's exposure it has had. Unknown while the light is on.
  std::optional<double> lit_s = 0;
  // Where the platform was last sent, and whether it is known to be there.
  double height_mm = 0;
  bool height_known = false;
  std::string cause;  // of an interruption

  bool running() const { return state == "printing" || state == "paused"; }
  bool interrupted() const { return state == "interrupted"; }
};

struct PlanSummary {
  std::string name;
  std::string process;
  int layers = 0;
  double layer_um = 0;
  double print_time_s = 0;
  std::optional<double> cured_mm3;
};

struct BridgeStatus {
  bool is_virtual = false;
  std::string machine;
  bool homes_away = false;
  bool connected = false;
  std::string activity = "idle";
  // What a job is doing within its layer, such as "exposing".
  std::string step;
  // off, on or unconfirmed
  std::string light = "off";
  std::optional<double> height_mm;
  // The last fault, until the next command.
  std::string error;
  std::optional<PlanSummary> plan;
  std::optional<JobProgress> job;
  double remaining_s = 0;
};

// As the API gives it, on one line.
std::string StatusText(const BridgeStatus& status);

// The status, shared between threads.
class StatusBoard {
 public:
  BridgeStatus Get() const {
    const std::lock_guard lock(mutex_);
    return status_;
  }

  template <typename Change>
  void Update(const Change& change) {
    const std::lock_guard lock(mutex_);
    change(status_);
  }

 private:
  mutable std::mutex mutex_;
  BridgeStatus status_;
};

}  // namespace vatplan
