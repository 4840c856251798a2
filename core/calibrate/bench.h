#pragma once

#include <functional>

#include "core/calibrate/step.h"

namespace vatplan {

// A measurement by the bridge, as requests to its API. The command line and the planner both only
// pass them on, in order, and then fit the files that come of the answers.
struct BenchScript {
  struct Action {
    // Something for the user to do, in place of a request.
    std::string prompt;
    std::string method = "";
    std::string path = "";
    std::string body = "";
  };

  std::vector<Action> actions;
  // Takes one answer for each action.
  std::function<std::vector<NamedFile>(const std::vector<std::string>& answers)> collect;
  // What the fit must know of how they were made.
  std::map<std::string, double> options;
};

struct BenchSetup {
  // Whether a stage moves the sensor and the camera, or else the user.
  bool staged = false;
  // The virtual printer has its own ruler.
  bool is_virtual = false;
  std::array<int, 2> nodes = {5, 5};
};

// For "grey", "energy" or "spots".
BenchScript ScriptFor(std::string_view step, const Printer& printer, const BenchSetup& setup);

}  // namespace vatplan
