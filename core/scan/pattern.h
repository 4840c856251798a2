#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/dose/scan_model.h"
#include "core/geometry/solid.h"

namespace vatplan {

struct ScanProblem {
  const Solid& design;
  const Printer& printer;
  double hatch_um;
  std::vector<double> exposures_mj_cm2;  // one for each layer of the design
};

// A way to make scan paths. A row in ScanPatterns() is all that the command line and the planner
// need.
struct ScanPattern {
  std::string_view name;
  std::string_view summary;
  // Fills the current stage of the execution.
  ScanStack (*draw)(const ScanProblem&, Execution&);
};

std::span<const ScanPattern> ScanPatterns();
// Throws Error for an unknown name.
const ScanPattern& FindScanPattern(std::string_view name);

}  // namespace vatplan
