#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/geometry/polygons.h"
#include "core/geometry/solid.h"
#include "core/scan/scan_line.h"

namespace vatplan {

struct ScanProblem {
  const Solid& design;
  const Printer& printer;
  double hatch_um;
  std::vector<double> exposures_mj_cm2;  // one for each layer of the design
  Resin resin = {};
  double layer_um = 50;
  int bottom_layers = 0;  // how many of the first layers are overexposed on purpose
  double beam_offset_um = 0;
  double cell_mm = 1;
  // The least that a layer gets of its own, in multiples of the exposure that bonds it.
  double recoat_dose = 1;
  std::string_view order = "fast";
  // If given, the middle of every wall gets this much from its own layer, to bond in the weakest
  // resin.
  double bonding_mj_cm2 = 0;

  // The design halfway through a layer, on the plate.
  Polygons OutlineOf(int layer) const;
  double MjPerMm2(int layer) const { return exposures_mj_cm2[layer] / 100; }
};

// A way to make scan paths. A row in ScanPatterns() is all that the command line and the planner
// need.
struct ScanPattern {
  std::string_view name;
  std::string_view summary;
  // Fills the current stage of the execution.
  ScanStack (*draw)(const ScanProblem&, Execution&);
  // Whether its lines cure apart, instead of adding up to an even exposure.
  bool woven = false;
};

std::span<const ScanPattern> ScanPatterns();
// Throws Error for an unknown name.
const ScanPattern& FindScanPattern(std::string_view name);

// Times the lines of each layer. That makes up `stage_fraction` of the current stage.
ScanStack DrawLayers(const ScanProblem& problem, double stage_fraction,
                     const std::function<std::vector<ScanPass>(int layer, int worker)>& lines_of,
                     Execution& execution);

}  // namespace vatplan
