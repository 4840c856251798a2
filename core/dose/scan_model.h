#pragma once

#include <vector>

#include "core/base/image.h"
#include "core/dose/cure_model.h"
#include "core/geometry/section.h"

namespace vatplan {

// What a lit move is a part of.
enum class ScanFeature : uint8_t { kNone, kContour, kMiddle, kEdge, kCorner, kSkeleton };

// The beam goes straight to (x, y) on the plate, at a steady speed and power.
struct ScanMove {
  float x_mm = 0;
  float y_mm = 0;
  float duration_s = 0;
  float power = 0;  // a share of the printer's laser_mw
  ScanFeature feature = ScanFeature::kNone;

  bool operator==(const ScanMove&) const = default;
};

// One layer's timed trajectory. It starts at the plate's origin.
using ScanPath = std::vector<ScanMove>;
// From the platform up.
using ScanStack = std::vector<ScanPath>;

double DurationS(const ScanPath& path);

// Where a scanned Gaussian beam cures resin. A layer's own dose is the beam integrated along its
// path; in depth and between layers it behaves as in CureModel.
struct ScanModel {
  ScanModel(const Printer& printer, const Resin& resin, double layer_height_um);

  // Adds `weight` times the path's dose at its layer's lit side. The axes are in pixels.
  void AddDose(const ScanPath& path, double weight, const SampleAxis& columns,
               const SampleAxis& rows, Image<float>& dose) const noexcept;
  // The pixels that the path's light reaches.
  Box Reach(const ScanPath& path) const;
  // The end of the layers whose light matters to this one.
  int EndOfLight(const ScanStack& scans, int layer) const;

  CureModel cure;
  Affine print_from_plate;
  // The beam in the resin: a Gaussian, and a wider one that has a share of its power.
  double sigma_um;
  double halo_sigma_um;
  double halo_share;
  // The dose times the area that the full beam gives in a second.
  double dose_um2_per_s;
};

}  // namespace vatplan
