#pragma once

#include <atomic>

#include "bridge/devices/rig.h"
#include "bridge/jobs/journal.h"
#include "core/plan/plan.h"

namespace vatplan {

// What the operator wants of the work in hand, short of an emergency stop.
enum class Wish { kGoOn, kPause, kAbort, kShutDown };

// Thrown by CheckWish.
class Aborted : public Error {
 public:
  using Error::Error;
};

// Throws unless the work may go on or pause.
void CheckWish(Wish wish);

// Prints a plan from a given progress on. It homes the stage first, unless its height is known.
class JobRunner {
 public:
  struct Context {
    const Plan& plan;
    const Machine& machine;
    Rig& rig;
    Clock& clock;
    Journal& journal;
    StatusBoard& board;
    const std::atomic<Wish>& wish;
  };

  JobRunner(const Context& context, JobProgress progress);

  // Returns once the job is finished or aborted. After a throw, put the light out and then call
  // Interrupt.
  void Run();
  // Records how far the job came, and why it stopped. Never throws.
  void Interrupt(const std::string& cause);

 private:
  void PrintLayers();
  void MoveToLayer();
  void ExposeLayer();
  void FlowThroughLayers();
  void PauseIfWished();
  void Withdraw();

  void BeginExposure();
  // Adds what the light has given to the layer in hand.
  Exposure EndExposure(bool whole);
  void Step(const char* step);
  void Record(std::string_view event, const std::optional<Exposure>& exposure = std::nullopt,
              Journal::Sync sync = Journal::Sync::kNow);
  void Publish();
  // Where the platform stands after this many seconds of a layer's exposure.
  double HeightMm(int layer, double lit_s) const;

  Context job_;
  const Printer& printer_;
  Stage& stage_;
  double layer_mm_;
  Watch watch_;
  JobProgress progress_;
  // While the light is on: how much the layer had before.
  std::optional<double> lit_before_s_;
  // By layer, the predicted time from its start to the job's end.
  std::vector<double> remaining_s_;
};

}  // namespace vatplan
