#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/execution.h"
#include "core/base/run_image.h"
#include "core/dose/cure_model.h"

// The checks before export.

namespace vatplan {

// Something that may spoil a print, and where it is.
struct Finding {
  enum Kind {
    kIsland,
    kEmptyLayers,
    kTrappedResin,
    kSuctionCup,
    kVanishes,
    kCloses,
    kDelaminates,
    kNeedsMemory
  };
  static constexpr std::array<std::string_view, 8> kKeys = {
      "island",   "empty_layers", "trapped_resin", "suction_cup",
      "vanishes", "closes",       "delaminates",   "needs_memory"};

  Kind kind = kIsland;
  int first_layer = 0;
  int last_layer = 0;
  // A layer and a pixel of its mask at which it shows.
  int layer = 0;
  std::array<int, 2> pixel = {0, 0};
  double volume_mm3 = 0;

  bool operator==(const Finding&) const = default;
};

struct Findings {
  static constexpr size_t kMostOfAKind = 50;

  // By kind, and then by layer. Of each kind, the largest are listed.
  std::vector<Finding> listed;
  std::array<int, Finding::kKeys.size()> counts = {};

  bool operator==(const Findings&) const = default;
};

// What scoring leaves for the checks, by layer.
struct CureSurvey {
  static constexpr uint8_t kLost = 1;    // some of the pixel is designed, and none of it cures
  static constexpr uint8_t kFilled = 2;  // none of it is designed, and all of it cures

  std::vector<GreyImage> body;  // 1 where some of the pixel is designed
  std::vector<GreyImage> faults;

  // Bits for designed pixels, on the weakest printer.
  static constexpr uint8_t kUnbonded = 1;  // the layer's own light cures nothing near it through
  static constexpr uint8_t kNeedsMemory =
      2;  // it cures, but no single exposure cures anything near it
  std::vector<GreyImage> frail = {};
  // How many layers over a face beneath may be dark on purpose, because later light cures them.
  int dark_layers = 0;
  // How many of those may stay liquid without the feature being lost.
  int undercure_layers = 0;
};

// How far from an edge the blur makes a difference.
int EdgeNearPx(double blur_px);

// `dark` flags the layers that get no light. `blur_px` is the spot's standard deviation. Fills the
// current stage of the execution.
Findings CheckPrint(const CureSurvey& survey, const std::vector<bool>& dark, const Panel& panel,
                    double layer_um, double blur_px, Execution& execution);

// Such as "2 islands", and what to do about them.
std::string CountText(Finding::Kind kind, int count);
std::string_view AdviceOn(Finding::Kind kind);
// Such as "layers 3 to 9, 1.2 mm³".
std::string PlaceText(const Finding& finding);

}  // namespace vatplan
