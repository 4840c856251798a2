#include "bridge/jobs/job_runner.h"

#include <algorithm>
#include <cmath>
#include "core/scan/trajectory.h"

namespace vatplan {

void CheckWish(Wish wish) {
  if (wish == Wish::kAbort) throw Aborted("Aborted by the operator.");
  if (wish == Wish::kShutDown) Fail("The bridge was told to stop.");
}

JobRunner::JobRunner(const Context& context, JobProgress progress)
    : job_(context),
      printer_(context.plan.settings.printer),
      stage_(context.rig.stage()),
      layer_mm_(context.plan.settings.process.layer_um / 1000),
      watch_([this] {
        CheckWish(job_.wish);
        job_.rig.Poll();
      }),
      progress_(std::move(progress)),
      remaining_s_(context.plan.layer_count() + 1) {
  for (int layer = job_.plan.layer_count() - 1; layer >= 0; --layer) {
    remaining_s_[layer] =
        remaining_s_[layer + 1] + job_.plan.LayerS(layer) + LayerChangeS(printer_);
  }
  progress_.state = "printing";
  progress_.cause.clear();
  progress_.height_known = false;
  Record(progress_.layers_done == 0 && progress_.lit_s == 0 ? "started" : "recovered");
}

void JobRunner::Run() {
  const char* outcome = "finished";
  std::optional<Exposure> cut_short;
  try {
    Step("homing");
    if (!stage_.height_mm()) stage_.Home();
    Step("warming up");
    if (!printer_.laser()) job_.rig.masks().PowerUp(watch_);
    PrintLayers();
  } catch (const Aborted&) {
    outcome = "aborted";
    if (printer_.continuous()) job_.rig.masks().Dark(stage_.QueuedS() + GcodeController::kSoon);
  }
  const std::string doubt = job_.rig.LightsOut();
  if (!doubt.empty()) throw DeviceFault(doubt);
  if (lit_before_s_) cut_short = EndExposure(false);
  Withdraw();
  progress_.state = outcome;
  progress_.height_known = stage_.height_mm().has_value();
  Record(outcome, cut_short);
}

void JobRunner::Interrupt(const std::string& cause) {
  std::optional<Exposure> cut_short;
  if (lit_before_s_) cut_short = EndExposure(false);
  progress_.state = "interrupted";
  progress_.cause = cause;
  progress_.height_known = stage_.height_mm().has_value();
  if (progress_.height_known) progress_.height_mm = stage_.target_mm();
  try {
    Record("interrupted", cut_short);
  } catch (const Error&) {
    // The journal's last line still claims no more than is known.
    Publish();
  }
}

void JobRunner::PrintLayers() {
  while (progress_.layers_done < job_.plan.layer_count()) {
    PauseIfWished();
    MoveToLayer();
    Step("settling");
    job_.clock.Wait(printer_.rest_s, watch_);
    watch_();
    printer_.continuous() ? FlowThroughLayers() : ExposeLayer();
  }
}

void JobRunner::MoveToLayer() {
  // The last stretch into the resin is at the plan's own speed.
  constexpr double kSlowApproachMm = 5;
  const int layer = progress_.layers_done;
  const double height_mm = HeightMm(layer, progress_.lit_s.value());
  const double near_mm = height_mm + printer_.lift_mm + kSlowApproachMm;
  const double lifted_mm = layer * layer_mm_ + printer_.lift_mm;
  const bool peels =
      !printer_.continuous() && layer > 0 && progress_.lit_s == 0 && lifted_mm > height_mm;
  Step("moving");
  progress_.height_mm = height_mm;
  progress_.height_known = false;
  Record("moving");
  if (stage_.target_mm() > near_mm) {
    stage_.MoveTo(near_mm, job_.machine.stage.max_speed_mm_min);
  } else if (peels && stage_.target_mm() < lifted_mm) {
    stage_.MoveTo(lifted_mm, printer_.lift_speed_mm_min);
  }
  stage_.MoveTo(height_mm, height_mm > stage_.target_mm() ? printer_.lift_speed_mm_min
                                                          : printer_.retract_speed_mm_min);
  progress_.height_known = true;
  Record("arrived");
}

void JobRunner::ExposeLayer() {
  const int layer = progress_.layers_done;
  const double from_s = progress_.lit_s.value();
  BeginExposure();
  if (printer_.laser()) {
    job_.rig.laser().Draw(WithPowerAdvanced(job_.plan.scans[layer], 1e-6 * printer_.laser_delay_us),
                          printer_.laser_mw, from_s, watch_);
  } else {
    MaskLight& light = job_.rig.masks();
    job_.clock.WaitUntil(
        light.Light(job_.plan.stack.masks[layer]) + job_.plan.LayerS(layer) - from_s, watch_);
    light.Dark();
  }
  Record("exposed", EndExposure(true));
}

// Until the end or a pause. The stage is fed short moves a little ahead, which it joins into one
// steady motion, and masks change by the clock.
void JobRunner::FlowThroughLayers() {
  // Klipper slows down with under one second queued, and stops answering with over two.
  constexpr double kLeastQueuedS = 1.2;
  constexpr double kMoveS = 0.5;
  const Plan& plan = job_.plan;
  MaskLight& light = job_.rig.masks();
  int end_layer = plan.layer_count();
  int fed_layer = progress_.layers_done;
  double fed_s = progress_.lit_s.value();
  const Watch feed = [&] {
    watch_();
    if (job_.wish == Wish::kPause) end_layer = std::min(end_layer, fed_layer + 1);
    if (fed_layer >= end_layer || stage_.QueuedS() >= kLeastQueuedS) return;
    const double layer_s = plan.LayerS(fed_layer);
    for (fed_s += kMoveS; fed_s >= layer_s;) {
      fed_s -= layer_s;
      if (++fed_layer == end_layer || plan.LayerS(fed_layer) != layer_s) fed_s = 0;
    }
    stage_.Queue(HeightMm(fed_layer, fed_s), 60 * layer_mm_ / layer_s);
  };

  double change_s = job_.machine.stage.start_delay_ms / 1000 - fed_s;
  progress_.height_known = false;
  BeginExposure();
  change_s += light.Light(plan.stack.masks[progress_.layers_done]);
  for (;;) {
    const int layer = progress_.layers_done;
    change_s += plan.LayerS(layer);
    feed();
    if (layer + 1 < plan.layer_count()) light.Prepare(plan.stack.masks[layer + 1]);
    job_.clock.WaitUntil(change_s, feed);
    if (layer + 1 >= end_layer) break;
    const Exposure exposure = EndExposure(true);
    light.Advance();
    lit_before_s_ = 0;
    progress_.lit_s.reset();
    Record("exposed", exposure, Journal::Sync::kSoon);
  }
  light.Dark(stage_.QueuedS() + GcodeController::kSoon);
  Record("exposed", EndExposure(true));
  stage_.Finish();
  progress_.height_known = true;
}

void JobRunner::PauseIfWished() {
  constexpr double kLookAgainS = 0.05;
  if (job_.wish != Wish::kPause) return;
  progress_.state = "paused";
  Step("paused");
  Record("paused");
  while (job_.wish == Wish::kPause) job_.clock.Wait(kLookAgainS, watch_);
  CheckWish(job_.wish);
  progress_.state = "printing";
  Record("resumed");
}

void JobRunner::Withdraw() {
  Step("parking");
  if (stage_.QueuedS() > 0) stage_.Finish();
  if (!stage_.height_mm()) return;
  const Machine::Stage& limits = job_.machine.stage;
  const double from_mm = stage_.target_mm();
  const double printed_mm = progress_.layers_done * layer_mm_;
  progress_.height_mm = std::max(
      from_mm, std::min(limits.travel_mm, printed_mm + std::max(limits.park_mm, printer_.lift_mm)));
  progress_.height_known = false;
  Record("moving");
  const double peeled_mm = std::min(progress_.height_mm, from_mm + printer_.lift_mm);
  stage_.MoveTo(peeled_mm, printer_.lift_speed_mm_min);
  stage_.MoveTo(progress_.height_mm, limits.max_speed_mm_min);
}

// The journal knows before the light does, so a crash never hides an exposure.
void JobRunner::BeginExposure() {
  JobProgress lit = progress_;
  lit.lit_s.reset();
  job_.journal.Add("exposing", lit);
  lit_before_s_ = std::exchange(progress_.lit_s, std::nullopt);
  Step("exposing");
  Publish();
}

Exposure JobRunner::EndExposure(bool whole) {
  constexpr double kNegligibleS = 1e-4;
  const int layer = progress_.layers_done;
  const double before_s = std::exchange(lit_before_s_, std::nullopt).value();
  Exposure exposure = {layer, job_.plan.LayerS(layer) - before_s};
  double given_s = 0;
  if (printer_.laser()) {
    Laser& laser = job_.rig.laser();
    given_s = laser.LitS();
    exposure.actual_s = laser.ElapsedS();
    exposure.underruns = laser.scanner().underruns();
  } else {
    exposure.actual_s = given_s = job_.rig.masks().LitS();
  }
  if (whole || given_s > exposure.planned_s - kNegligibleS) {
    ++progress_.layers_done;
    progress_.lit_s = 0;
  } else {
    progress_.lit_s = before_s + given_s;
  }
  if (printer_.continuous())
    progress_.height_mm = HeightMm(progress_.layers_done, progress_.lit_s.value());
  return exposure;
}

void JobRunner::Step(const char* step) {
  job_.board.Update([&](BridgeStatus& status) { status.step = step; });
}

void JobRunner::Record(std::string_view event, const std::optional<Exposure>& exposure,
                       Journal::Sync sync) {
  job_.journal.Add(event, progress_, exposure, sync);
  Publish();
}

void JobRunner::Publish() {
  job_.board.Update([&](BridgeStatus& status) {
    status.job = progress_;
    status.light = lit_before_s_ ? "on" : "off";
    status.height_mm = progress_.height_mm;
    status.remaining_s = remaining_s_[progress_.layers_done];
  });
}

double JobRunner::HeightMm(int layer, double lit_s) const {
  if (!printer_.continuous()) return (layer + 1) * layer_mm_;
  return (layer + (lit_s > 0 ? lit_s / job_.plan.LayerS(layer) : 0)) * layer_mm_;
}

}  // namespace vatplan
