#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/calibrate/evidence.h"

// The gauge: one small print whose readings give all five figures. docs/gauge.md describes it.

namespace vatplan {

// All that a gauge depends on. Its form records this, so that a fit is repeatable.
struct GaugeSetup {
  static constexpr int kVersion = 1;

  // Along the plate's X and Y.
  std::array<int, 2> pixels;
  std::array<double, 2> pitch_um;
  int grey_levels;
  double layer_um;
  double exposure_s;

  bool operator==(const GaugeSetup&) const = default;
};

// Throws Error for a printer or a process that no gauge suits.
GaugeSetup GaugeSetupOf(const Settings& settings);

// A box of pixels and layers. Pixels count along the plate's X and Y, from its near left corner.
struct GaugeBox {
  std::array<int, 3> low;
  std::array<int, 3> high;
};

// Greys that repeat across a box.
struct GaugePattern {
  enum Kind {
    kChecker,  // the two greys take turns, like a chessboard's squares
    kLines,    // `lit` rows of the first grey, and then three of the second
  };

  Kind kind = kChecker;
  std::array<uint8_t, 2> greys = {255, 255};
  int lit = 1;

  // From the box's corner.
  uint8_t At(int x, int y) const {
    return greys[kind == kChecker ? (x + y) % 2 : y % (lit + 3) >= lit];
  }
};

// Later blocks take the place of earlier ones.
struct GaugeBlock {
  enum Role { kBody, kLabel, kOpening, kFilm };

  Role role;
  GaugeBox box;
  GaugePattern pattern = {};
};

struct GaugeLine {
  Vec3 from_mm;
  Vec3 to_mm;
};

// One reading.
struct GaugeProbe {
  enum Kind { kRoof, kWall, kFilms, kSlots };

  std::string name;
  Kind kind;
  // In two words for a field, and in a sentence without commas for the form.
  std::string title;
  std::string what;
  // What is measured, or each thing that is counted.
  std::vector<GaugeBlock> places;
  // The axis along which the jaws close, or along which one looks.
  int axis;
  // On the plate: the calipers' line, or a line of sight for each place.
  std::vector<GaugeLine> lines = {};

  bool counted() const { return kind == kFilms || kind == kSlots; }
};

struct Gauge {
  explicit Gauge(const GaugeSetup& given);

  Bounds PlateBounds(const GaugeBox& box) const;
  // A length as designed, in millimetres, or how many places there are to count.
  double Nominal(const GaugeProbe& probe) const;

  GaugeSetup setup;
  GaugeBox whole;
  std::vector<GaugeBlock> blocks;
  std::vector<GaugeProbe> probes;
};

// The lines along which the probes are read, as JSON, for a program that reads the gauge.
std::string GaugeProbesJson(const Gauge& gauge);

// What the model expects of a probe, and how well it is read. The gauge and the settings must last.
Evidence GaugeEvidence(const Gauge& gauge, const GaugeProbe& probe, const Settings& settings,
                       double reading);

}  // namespace vatplan
