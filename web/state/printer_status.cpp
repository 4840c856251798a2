#include "web/state/printer_status.h"

#include <cctype>

#include "core/plan/json.h"

namespace vatplan {
namespace {

std::optional<double> NumberOrNone(const Json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

}  // namespace

std::string PrinterStatus::Headline() const {
  std::string text = idle() ? (connected ? "connected" : "not connected") : activity + "…";
  if (job && plan && (printing() || idle())) {
    text =
        job->state == "printing"
            ? fmt::format("printing layer {} of {}", std::min(job->layers_done + 1, plan->layers),
                          plan->layers)
            : fmt::format("{} after {} of {} layers", job->state, job->layers_done, plan->layers);
  }
  text[0] = static_cast<char>(std::toupper(text[0]));
  return text;
}

PrinterStatus ReadPrinterStatus(const std::string& bytes) {
  const Json json = ParseJson(bytes);
  PrinterStatus status = {json.at("virtual"),
                          json.at("connected"),
                          TextMember(json, "activity"),
                          TextMember(json, "light"),
                          TextMember(json, "error"),
                          NumberOrNone(json.at("height_mm")),
                          std::nullopt,
                          std::nullopt};
  if (const Json& plan = json.at("plan"); !plan.is_null()) {
    status.plan = {TextMember(plan, "name"), TextMember(plan, "process"), plan.at("layers"),
                   plan.at("predicted_time_s"), NumberOrNone(plan.at("predicted_mm3"))};
  }
  if (const Json& job = json.at("job"); !job.is_null()) {
    status.job = {TextMember(job, "state"), TextMember(job, "step"), job.at("layers_done"),
                  job.at("remaining_s"), TextMember(job, "cause")};
    if (const Json& recovery = job.at("recovery"); !recovery.is_null()) {
      status.job->height_mm = recovery.at("height_mm");
      status.job->needs_height = recovery.at("needs_height");
      status.job->needs_layer_choice = recovery.at("needs_layer_choice");
    }
  }
  return status;
}

}  // namespace vatplan
