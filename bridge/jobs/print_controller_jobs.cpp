// The controller's plans and jobs.

#include "bridge/jobs/fit.h"
#include "bridge/jobs/print_controller.h"
#include "bridge/system/files.h"
#include "core/base/text.h"
#include "core/formats/job_file.h"
#include "core/plan/pipeline.h"

namespace vatplan {

void PrintController::LoadPlan(const std::string& name,
                               const std::function<void(const ByteSink&)>& send) {
  const DeviceThread::Claim claim(thread_, "loading a plan");
  RequireFolder();
  RequireNoInterruptedJob("A new plan would take its place");
  OutputFile file(folder_.plan());
  send([&](std::string_view bytes) { file.Write(bytes); });
  Execution execution;
  Plan plan = ReadJob(name, file.ReadBack(kMostInputBytes), execution);
  if (!plan.settings.printer.laser() && plan.stack.exposures_s.empty()) {
    Fail("{}: a stack of PNGs has no exposures or layer height. Print a .vatplan.",
         Printable(name));
  }
  if (!plan.model.mesh && plan.model.origin && !plan.model.origin->has_pitch) {
    Fail("{}: a stack of PNGs does not say how large its pixels are. Print a .vatplan.",
         Printable(name));
  }
  file.Commit();
  board_.Update([](BridgeStatus& status) {
    status.job.reset();
    status.error.clear();
  });
  SetPlan(Printable(FileName(name)), std::move(plan));
}

void PrintController::SetPlan(const std::string& name, Plan plan) {
  PlanSummary summary = {name,
                         plan.settings.printer.process,
                         plan.layer_count(),
                         plan.settings.process.layer_um,
                         PrintTimeS(plan, 0),
                         std::nullopt};
  if (plan.report) summary.cured_mm3 = plan.report->score.CuredMm3();
  plan.model = {plan.model.name, nullptr};
  plan_ = std::make_unique<const Plan>(std::move(plan));
  board_.Update([&](BridgeStatus& status) { status.plan = summary; });
}

void PrintController::RunJob(const std::function<JobProgress()>& begin) {
  thread_.Perform(
      "printing",
      [&] {
        board_.Update([](BridgeStatus& status) { status.error.clear(); });
        const JobProgress progress = begin();
        runner_ = std::make_unique<JobRunner>(
            JobRunner::Context{*plan_, machine_, *rig_, hardware_.clock(), journal_, board_, wish_},
            progress);
      },
      [this] {
        runner_->Run();
        runner_.reset();
      });
}

void PrintController::ConnectForJob(bool from_the_start) {
  if (!plan_) throw Conflict("There is no plan. Send one first.");
  const std::string refusal =
      fmt::format("{} does not fit {}", status().plan.value().name, machine_.name);
  Within(refusal, [&] { CheckFit(*plan_, machine_); });
  Connected();
  hardware_.Expect(*plan_, from_the_start);
  if (!plan_->settings.printer.laser())
    Within(refusal, [&] { CheckPanelSize(*plan_, display_->size_px()); });
}

void PrintController::Start() {
  const auto begin = [this] {
    RequireNoInterruptedJob("A new job would crush its part");
    ConnectForJob(true);
    if (machine_.stage.homing == "none" && !rig_->stage().height_mm()) {
      throw Conflict("This stage cannot home. Jog the platform to height 0, and then home it.");
    }
    journal_.Begin(status().plan.value(), machine_.name);
    return JobProgress();
  };
  RunJob(begin);
}

void PrintController::Recover(const Recovery& recovery) {
  const auto begin = [&] {
    std::optional<JobProgress> job = status().job;
    if (!job || !job->interrupted()) throw Conflict("There is no interrupted job.");
    if (!job->lit_s) {
      if (recovery.layer.empty()) {
        Fail(
            "The light was on for layer {} when the bridge stopped, and how long is not known. "
            "Choose to repeat or to skip that layer.",
            job->layers_done);
      }
      job->layers_done += recovery.layer == "skip" ? 1 : 0;
      job->lit_s = 0;
    }
    std::optional<double> height_mm = recovery.height_mm;
    if (!height_mm && machine_.stage.homing != "away") {
      if (!job->height_known) {
        Fail(
            "The platform may not be where it was sent, at {:g} mm. Measure its height, and give "
            "it.",
            job->height_mm);
      }
      height_mm = job->height_mm;
    }
    if (height_mm && !(*height_mm >= 0 && *height_mm <= machine_.stage.travel_mm)) {
      Fail("The platform's height runs from 0 to {:g} mm.", machine_.stage.travel_mm);
    }
    ConnectForJob(false);
    if (job->layers_done > plan_->layer_count())
      Fail("The journal is of another plan. Abort the job.");
    if (height_mm) rig_->stage().SetHeight(*height_mm);
    return *job;
  };
  RunJob(begin);
}

void PrintController::Pause() {
  Wish going_on = Wish::kGoOn;
  if (status().activity != "printing") throw Conflict("No job is printing.");
  wish_.compare_exchange_strong(going_on, Wish::kPause);
}

void PrintController::Resume() {
  Wish paused = Wish::kPause;
  if (!wish_.compare_exchange_strong(paused, Wish::kGoOn)) throw Conflict("No job is paused.");
}

void PrintController::Abort() {
  if (status().activity != "idle") {
    Wish old = wish_;
    while (old != Wish::kShutDown && !wish_.compare_exchange_weak(old, Wish::kAbort)) continue;
    return;
  }
  Command("aborting", [this] {
    std::optional<JobProgress> job = status().job;
    if (!job || !job->interrupted()) throw Conflict("There is no job to abort.");
    job->state = "aborted";
    journal_.Add("aborted", *job);
    board_.Update([&](BridgeStatus& status) { status.job = job; });
  });
}

void PrintController::NoteMove(double distance_mm) {
  std::optional<JobProgress> job = status().job;
  if (!job || !job->interrupted()) return;
  job->height_mm += distance_mm;
  job->height_known = false;
  journal_.Add("moving", *job);
  board_.Update([&](BridgeStatus& status) { status.job = job; });
}

std::string PrintController::Log() const {
  std::error_code ignored;
  RequireFolder();
  if (!std::filesystem::exists(folder_.journal(), ignored)) return "";
  return ReadFile(folder_.journal(), kMostInputBytes);
}

void PrintController::RequireNoInterruptedJob(std::string_view otherwise) const {
  const std::optional<JobProgress> job = status().job;
  if (job && job->interrupted()) {
    throw Conflict(
        fmt::format("A job is interrupted after {} layers. {}: recover it, or clear the "
                    "platform and abort it.",
                    job->layers_done, otherwise));
  }
}

}  // namespace vatplan
