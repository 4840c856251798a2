#include "bridge/jobs/status.h"

#include "core/base/version.h"
#include "core/plan/json.h"

namespace vatplan {

std::string StatusText(const BridgeStatus& status) {
  Json json = {{"vatplan", Version()},
               {"virtual", status.is_virtual},
               {"machine", status.machine},
               {"connected", status.connected},
               {"activity", status.activity},
               {"light", status.light},
               {"height_mm", OrNull(status.height_mm)},
               {"error", status.error},
               {"plan", nullptr},
               {"job", nullptr}};
  if (const std::optional<PlanSummary>& plan = status.plan) {
    json["plan"] = {{"name", plan->name},
                    {"process", plan->process},
                    {"layers", plan->layers},
                    {"layer_um", plan->layer_um},
                    {"predicted_time_s", plan->print_time_s},
                    {"predicted_mm3", OrNull(plan->cured_mm3)}};
  }
  if (const std::optional<JobProgress>& job = status.job) {
    json["job"] = {{"state", job->state},
                   {"step", job->running() ? status.step : ""},
                   {"layers_done", job->layers_done},
                   {"remaining_s", status.remaining_s},
                   {"cause", job->cause},
                   {"recovery", nullptr}};
    if (job->interrupted()) {
      json["job"]["recovery"] = {{"height_mm", job->height_mm},
                                 {"needs_height", !job->height_known && !status.homes_away},
                                 {"needs_layer_choice", !job->lit_s}};
    }
  }
  return JsonLine(json);
}

}  // namespace vatplan
