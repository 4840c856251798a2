#pragma once

#include <optional>
#include <string>

namespace vatplan {

// What the bridge says of its printer; docs/openapi.json describes each member.
struct PrinterStatus {
  struct Plan {
    std::string name;
    std::string process;
    int layers = 0;
    double time_s = 0;
    std::optional<double> predicted_mm3;

    bool operator==(const Plan&) const = default;
  };
  struct Job {
    std::string state;
    std::string step;
    int layers_done = 0;
    double remaining_s = 0;
    std::string cause;
    // Of an interrupted one.
    double height_mm = 0;
    bool needs_height = false;
    bool needs_layer_choice = false;
  };

  bool is_virtual = false;
  bool connected = false;
  std::string activity;
  std::string light;
  std::string error;
  std::optional<double> height_mm;
  std::optional<Plan> plan;
  std::optional<Job> job;

  bool idle() const { return activity == "idle"; }
  bool printing() const { return activity == "printing"; }
  bool JobIs(std::string_view state) const { return job && job->state == state; }
  // Such as "Printing layer 12 of 120".
  std::string Headline() const;
};

// Throws if the JSON is not a status.
PrinterStatus ReadPrinterStatus(const std::string& bytes);

}  // namespace vatplan
